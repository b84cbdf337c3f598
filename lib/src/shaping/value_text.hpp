#pragma once

#include "formats/tables/column_type.hpp"
#include "formats/tables/lenient_json.hpp"
#include "shaping/named_values.hpp"

namespace ladle {

/// Writes named values as the text of a table or of JSON. Each thread needs one of its own.
class ValueText {
 public:
  /// Returns the value without quotes and escapes. It is valid until the next call.
  std::string_view plain(const NamedValue& value) {
    return value.kind == NamedValue::Kind::json ? json_.text_of(value.text) : value.text;
  }

  /// Returns a cell as JSON would spell it if it is a number. It is valid until the next call.
  std::string_view as_number(const NamedValue& cell);

  void append_field(const NamedValue& value, char delimiter, std::string& out);

  /// Appends `"name":value`. A cell is a number if `type` says so. If `must_conform`, any JSON
  /// value gets that type too. Throws InputError for text that is not UTF-8.
  void append_member(const NamedValue& value, const ColumnType* type, bool must_conform,
                     std::string& out);

  /// Widens `type` so that it holds the value.
  void widen(const NamedValue& value, ColumnType& type);

 private:
  LenientJson json_;
  std::string number_;
};

}  // namespace ladle
