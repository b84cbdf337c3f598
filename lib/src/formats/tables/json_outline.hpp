#pragma once

#include <cstdint>
#include <string_view>

namespace ladle {

/// Whether a line is a comment or a Markdown fence, which people and models put around JSON Lines.
inline bool is_json_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with("//") || line.starts_with("```");
}

/// Tracks the strings and brackets of JSON that arrives in fragments. That is enough to tell one
/// complete value from a truncated value or from several values. It accepts NaN, and any bytes in
/// strings.
class JsonOutline {
 public:
  /// Reads until a top-level string, array or object ends. Returns the number of bytes read.
  size_t feed_value(std::string_view text);
  void feed(std::string_view text);

  /// Whether the text fed so far is exactly one complete value.
  bool is_whole() const { return has_begun_ && !is_broken_ && !in_string_ && depth_ == 0; }

 private:
  size_t skip_string(std::string_view text, size_t from);
  void begin_value(char first);

  uint64_t depth_ = 0;
  bool in_string_ = false;
  bool after_backslash_ = false;
  bool has_begun_ = false;
  bool has_ended_ = false;
  bool is_broken_ = false;
};

}  // namespace ladle
