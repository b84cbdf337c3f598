#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace ladle {

/// A member of an object or an element of an array, as JSON source text.
struct JsonItem {
  /// With its quotes. Empty in an array.
  std::string_view key;
  std::string_view value;
};

/// Steps through the members of an object, or the elements of an array, as far as they are well
/// formed.
class JsonItems {
 public:
  explicit JsonItems(std::string_view json)
      : rest_(json), is_object_(!trimmed(json).starts_with('[')), lead_(is_object_ ? '{' : '[') {}

  std::optional<JsonItem> next();
  /// After the last item: whether nothing but the closing bracket was left.
  bool has_ended_well() const { return trimmed(rest_) == (is_object_ ? "}" : "]"); }

 private:
  std::string_view rest_;
  bool is_object_;
  char lead_;
};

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

  /// Returns the source text of the value at `path`.
  std::optional<std::string_view> look_up(std::string_view object,
                                          std::span<const std::string> path);

  /// Returns the text of a string, or the source of any other value. It is valid until the next
  /// call. A lone surrogate gets the three bytes that UTF-8 would give its number.
  std::string_view text_of(std::string_view value);

 private:
  std::string unescaped_;
};

}  // namespace ladle
