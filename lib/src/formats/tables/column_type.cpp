#include "formats/tables/column_type.hpp"

#include <algorithm>
#include <charconv>

#include "formats/tables/lenient_json.hpp"
#include "formats/tables/table_text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using TypeKind = ColumnType::Kind;

constexpr std::string_view kNotFinite = "NaN Infinity -Infinity";

std::string_view take_digits(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char byte) { return byte < '0' || byte > '9'; });
  const std::string_view digits(text.begin(), end);
  text.remove_prefix(digits.size());
  return digits;
}

/// Only a number as JSON spells it counts, so that 007 and +1 stay text. So does a number that
/// neither int64 nor a double can hold.
TypeKind kind_of_number(std::string_view text, bool& is_large) {
  std::string_view rest = text.substr(text.starts_with('-') ? 1 : 0);
  const std::string_view whole = take_digits(rest);
  if (whole.empty() || (whole.size() > 1 && whole.front() == '0')) return TypeKind::text;
  const char* const end = text.data() + text.size();
  if (rest.empty()) {
    std::int64_t integer = 0;
    if (std::from_chars(text.data(), end, integer).ec != std::errc()) return TypeKind::text;
    is_large |= integer > (std::int64_t{1} << 53) || integer < -(std::int64_t{1} << 53);
    return TypeKind::integer;
  }
  std::string_view fraction;
  if (rest.starts_with('.')) {
    rest.remove_prefix(1);
    fraction = take_digits(rest);
    if (fraction.empty()) return TypeKind::text;
  }
  if (!rest.empty()) {
    double real = 0;
    const auto [stop, error] = std::from_chars(text.data(), end, real);
    return error == std::errc() && stop == end ? TypeKind::real : TypeKind::text;
  }
  constexpr size_t kDigitsOfADouble = 17;
  fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  if (whole == "0")
    fraction.remove_prefix(std::min(fraction.find_first_not_of('0'), fraction.size()));
  return (whole == "0" ? 0 : whole.size()) + fraction.size() <= kDigitsOfADouble ? TypeKind::real
                                                                                 : TypeKind::text;
}

bool is_number_kind(TypeKind kind) {
  return kind == TypeKind::integer || kind == TypeKind::real;
}

}  // namespace

void ColumnType::add_kind(Kind other) {
  if (other != Kind::null && other != kind) {
    kind = kind == Kind::null
               ? other
               : (is_number_kind(kind) && is_number_kind(other) ? Kind::real : Kind::text);
  }
  if (kind == Kind::real && has_large_integer) kind = Kind::text;
  if (kind == Kind::text) children.clear();
}

void ColumnType::add_cell(std::string_view text) {
  if (kind != Kind::text && !text.empty()) add_kind(kind_of_number(text, has_large_integer));
}

void ColumnType::add_json(std::string_view value, size_t depth) {
  constexpr size_t kDeepest = 30;
  if (kind == Kind::text || value == "null") return;
  if (value == "true" || value == "false") return add_kind(Kind::boolean);
  if (is_among(value, kNotFinite)) {
    has_nan = true;
    return add_kind(Kind::real);
  }
  // Among numbers, these strings are numbers too, since strict JSON has no other way to write them.
  if (value.starts_with('"') && is_among(value.substr(1, value.size() - 2), kNotFinite)) {
    has_nan = true;
    return;
  }
  const bool is_list = value.starts_with('[');
  if (!is_list && !value.starts_with('{')) return add_cell(value);
  add_kind(depth == kDeepest ? Kind::text : (is_list ? Kind::list : Kind::object));
  if (kind == Kind::text) return;
  if (is_list && children.empty()) children.push_back({"element"});
  LenientJson json;
  JsonItems items(value);
  for (size_t hint = 0; const std::optional<JsonItem> item = items.next();) {
    (is_list ? children.front() : field(json.text_of(item->key), hint))
        .add_json(item->value, depth + 1);
  }
  if (!items.has_ended_well()) add_kind(Kind::text);
}

void ColumnType::merge(const ColumnType& other) {
  has_large_integer |= other.has_large_integer;
  has_nan |= other.has_nan;
  add_kind(other.kind);
  if (kind == Kind::text) return;
  for (size_t hint = 0; const ColumnType& child : other.children)
    field(child.name, hint).merge(child);
}

ColumnType& ColumnType::field(std::string_view field_name, size_t& hint) {
  constexpr size_t kMostFields = 10'000;
  const size_t index = find_field(field_name, hint);
  if (index == kMostFields) {
    throw InputError(
        "the records have over 10,000 different fields, which is the limit for a conversion; "
        "choose some with --columns");
  }
  if (index == children.size()) children.push_back({std::string(field_name)});
  hint = index + 1;
  return children[index];
}

void ColumnType::settle() {
  if (has_nan && kind != Kind::null) add_kind(Kind::real);
  if (kind == Kind::null || (kind == Kind::object && children.empty())) kind = Kind::text;
  for (ColumnType& child : children) child.settle();
}

void ColumnType::append_conforming(std::string_view value, std::string& out) const {
  if (kind == Kind::text ? value != "null" && !value.starts_with('"')
                         : has_nan && is_among(value, kNotFinite))
    return append_json_string(value, out);
  if (children.empty() || value == "null") {
    out += value;
    return;
  }
  LenientJson json;
  JsonItems items(value);
  out += value.front();
  size_t index = 0;
  for (std::string_view separator; const std::optional<JsonItem> item = items.next();
       separator = ",") {
    out += separator;
    if (kind == Kind::object) {
      index = find_field(json.text_of(item->key), index);
      out.append(item->key) += ':';
    }
    children.at(index).append_conforming(item->value, out);
  }
  out += value.back();
}

}  // namespace ladle
