#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ladle {

/// Reads fields from JSON that simdjson rejects: JSON with NaN, lone surrogates or bytes of any
/// code page. It also reads records of any length, for which simdjson would need six times their
/// size in memory. It copies a string only if the string has escapes. For valid JSON, the results
/// are the same as simdjson's.
class LenientJson {
 public:
  /// Whether `record` is exactly one complete object. If it is not, the other methods see only the
  /// fields before the first error.
  static bool is_object(std::string_view record);

  std::vector<std::string> field_names(std::string_view object);

  /// Returns the text of a string, or the source text of any other value. The view is valid until
  /// the next call.
  std::optional<std::string_view> look_up(std::string_view object,
                                          std::span<const std::string> path);

 private:
  /// Unquotes and unescapes a string. A lone surrogate is encoded in three bytes, as UTF-8 would
  /// encode any other code point of that size.
  std::string_view text_of(std::string_view value);

  std::string unescaped_;
};

}  // namespace ladle
