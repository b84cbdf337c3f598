#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ladle {

/// Reads fields of the JSON that simdjson refuses, or would need six times the size of: with NaN,
/// lone surrogates or bytes of any code page, and of any length. It copies only a string that has
/// escapes. Of valid JSON, it gives what simdjson does.
class LenientJson {
 public:
  /// Whether it is one object, neither cut short nor doubled. Of anything else, the other calls
  /// see the fields before the first fault.
  static bool is_object(std::string_view record);

  std::vector<std::string> field_names(std::string_view object);

  /// A string's text, or any other value's source. Valid until the next call.
  std::optional<std::string_view> look_up(std::string_view object,
                                          std::span<const std::string> path);

 private:
  /// A lone surrogate gets the three bytes that UTF-8 would give its number.
  std::string_view text_of(std::string_view value);

  std::string unescaped_;
};

}  // namespace ladle
