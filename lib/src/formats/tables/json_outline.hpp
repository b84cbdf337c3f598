#pragma once

#include <cstdint>
#include <string_view>

namespace ladle {

/// Whether a line is a comment or a fence of Markdown, as people and models put around JSON Lines.
inline bool is_json_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with("//") || line.starts_with("```");
}

/// Follows the strings and the brackets of JSON that comes in fragments. That is enough to tell one
/// whole value from one that is cut short or doubled, and lets NaN and any bytes in strings pass.
class JsonOutline {
 public:
  /// Goes on until a string, an array or an object ends at the top level. Returns the bytes used.
  size_t feed_value(std::string_view text);
  void feed(std::string_view text);

  /// Whether all that was fed is one value.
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
