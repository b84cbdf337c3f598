#include "shaping/value_text.hpp"

#include <simdjson.h>

#include <algorithm>

#include "formats/tables/table_text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

bool is_cell(const NamedValue& value) {
  return value.kind == NamedValue::Kind::cell || value.kind == NamedValue::Kind::comma_cell;
}

void require_utf8(std::string_view text, std::string_view column) {
  const bool is_ascii = std::ranges::all_of(
      text.substr(0, 64), [](char byte) { return static_cast<uint8_t>(byte) < 0x80; });
  if ((is_ascii && text.size() <= 64) || simdjson::validate_utf8(text)) return;
  throw InputError("column " + quote(column) + " has the text " + quote(text) +
                   ", which is not UTF-8 as this output needs; convert the input first, as with "
                   "iconv -f cp1252 -t utf8");
}

}  // namespace

std::string_view ValueText::as_number(const NamedValue& cell) {
  const std::string_view text = trimmed(cell.text);
  if (cell.kind != NamedValue::Kind::comma_cell) return text;
  // Swapping the two marks also keeps 1.000 from being taken for a fraction.
  number_ = text;
  for (char& byte : number_) byte = byte == ',' ? '.' : (byte == '.' ? ',' : byte);
  return number_;
}

void ValueText::append_field(const NamedValue& value, char delimiter, std::string& out) {
  if (value.kind != NamedValue::Kind::null) append_table_field(plain(value), delimiter, out);
}

void ValueText::widen(const NamedValue& value, ColumnType& type) {
  if (value.kind == NamedValue::Kind::text) type.add_kind(ColumnType::Kind::text);
  if (value.kind == NamedValue::Kind::json) type.add_json(value.text);
  if (is_cell(value)) type.add_cell(as_number(value));
}

void ValueText::append_member(const NamedValue& value, const ColumnType* type, bool must_conform,
                              std::string& out) {
  if (must_conform || value.kind != NamedValue::Kind::json) {
    require_utf8(value.name, value.name);
    require_utf8(value.text, value.name);
  }
  append_json_string(value.name, out);
  out += ':';
  if (value.kind == NamedValue::Kind::null) {
    out += "null";
  } else if (value.kind == NamedValue::Kind::json) {
    must_conform ? type->append_conforming(value.text, out) : void(out += value.text);
  } else if (is_cell(value) && type->kind != ColumnType::Kind::text) {
    const std::string_view number = as_number(value);
    out += number.empty() ? "null" : number;
  } else {
    append_json_string(value.text, out);
  }
}

}  // namespace ladle
