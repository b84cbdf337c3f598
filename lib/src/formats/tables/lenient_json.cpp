#include "formats/tables/lenient_json.hpp"

#include <utf8proc.h>

#include <array>
#include <charconv>

#include "base/text.hpp"
#include "formats/tables/json_outline.hpp"

namespace ladle {
namespace {

/// Removes `sign` and the spaces around it from the front of `text`. Returns false if `sign` is not
/// next.
bool take_sign(std::string_view& text, char sign) {
  text = trimmed(text);
  if (!text.starts_with(sign)) return false;
  text = trimmed(text.substr(1));
  return true;
}

/// Removes the next value from the front of `text` and returns it. Returns an empty view if no
/// complete value is next.
std::string_view take_value(std::string_view& text) {
  JsonOutline outline;
  const bool is_bare = text.substr(0, 1).find_first_of("\"{[") != 0;
  const std::string_view most = is_bare ? text.substr(0, text.find_first_of(",]} \t\r\n")) : text;
  const std::string_view value = most.substr(0, outline.feed_value(most));
  text.remove_prefix(value.size());
  return outline.is_whole() ? value : "";
}

/// Returns the code unit of a \uXXXX escape at the start of `text`.
std::optional<uint32_t> code_unit_at(std::string_view text) {
  constexpr size_t kSize = 6;
  uint32_t unit = 0;
  if (text.size() < kSize || !text.starts_with("\\u")) return std::nullopt;
  const char* end = text.data() + kSize;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? std::optional(unit)
                                                                    : std::nullopt;
}

void append_utf8(uint32_t code, std::string& out) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
  out.append(bytes.begin(), bytes.begin() + size);
}

/// Appends the character for the escape sequence that begins `text`, and returns the length of the
/// sequence.
size_t append_escape(std::string_view text, std::string& out) {
  const std::optional<uint32_t> unit = code_unit_at(text);
  if (!unit) {
    const size_t known = std::string_view("bfnrt").find(text[1]);
    out += known == std::string_view::npos ? text[1] : "\b\f\n\r\t"[known];
    return 2;
  }
  const uint32_t low = code_unit_at(text.substr(6)).value_or(0);
  const bool is_pair = (*unit & 0xFC00) == 0xD800 && (low & 0xFC00) == 0xDC00;
  append_utf8(is_pair ? 0x10000 + ((*unit & 0x3FF) << 10 | (low & 0x3FF)) : *unit, out);
  return is_pair ? 12 : 6;
}

}  // namespace

std::optional<JsonItem> JsonItems::next() {
  if (!take_sign(rest_, lead_)) return std::nullopt;
  lead_ = ',';
  JsonItem item;
  if (is_object_) {
    if (!rest_.starts_with('"')) return std::nullopt;
    item.key = take_value(rest_);
    if (item.key.empty() || !take_sign(rest_, ':')) return std::nullopt;
  }
  item.value = take_value(rest_);
  return item.value.empty() ? std::nullopt : std::optional(item);
}

bool LenientJson::is_object(std::string_view record) {
  JsonOutline outline;
  outline.feed(record);
  return outline.is_whole() && trimmed(record).starts_with('{');
}

std::vector<std::string> LenientJson::field_names(std::string_view object) {
  std::vector<std::string> names;
  if (!trimmed(object).starts_with('{')) return names;
  for (JsonItems members(object); const std::optional<JsonItem> member = members.next();) {
    names.emplace_back(text_of(member->key));
  }
  return names;
}

std::optional<std::string_view> LenientJson::look_up(std::string_view object,
                                                     std::span<const std::string> path) {
  if (!trimmed(object).starts_with('{')) return std::nullopt;
  for (JsonItems members(object); const std::optional<JsonItem> member = members.next();) {
    if (text_of(member->key) != path.front()) continue;
    return path.size() > 1 ? look_up(member->value, path.subspan(1)) : member->value;
  }
  return std::nullopt;
}

std::string_view LenientJson::text_of(std::string_view value) {
  if (!value.starts_with('"')) return value;
  std::string_view rest = value.substr(1, value.size() - 2);
  if (rest.find('\\') == std::string_view::npos) return rest;
  unescaped_.clear();
  for (size_t at = 0; (at = rest.find('\\')) != std::string_view::npos;) {
    unescaped_ += rest.substr(0, at);
    rest.remove_prefix(at + append_escape(rest.substr(at), unescaped_));
  }
  return unescaped_ += rest;
}

}  // namespace ladle
