#include "formats/tables/escape_signs.hpp"

#include <cctype>

#include "formats/tables/row_parser.hpp"

namespace ladle {
namespace {

/// Whether a backslash comes before a quote or a line end, and no backslash looks like part of a
/// Windows path. A backslash looks like part of a path if it follows a drive letter, or precedes a
/// letter or digit that no escape sequence uses.
bool may_have_escapes(std::string_view row) {
  bool has_sign = false;
  for (size_t at = 0; (at = row.find('\\', at)) < row.size() - 1; at += 2) {
    const char next = row[at + 1];
    const bool follows_drive =
        at >= 2 && row[at - 1] == ':' && std::isupper(static_cast<uint8_t>(row[at - 2])) != 0;
    const bool is_in_name = std::isalnum(static_cast<uint8_t>(next)) != 0 &&
                            std::string_view("0NZbnrt").find(next) == std::string_view::npos;
    if (follows_drive || is_in_name) return false;
    has_sign |= next == '"' || next == '\n' || next == '\r';
  }
  return has_sign;
}

}  // namespace

bool has_row_cut_at_escape(const Layout& layout, const char* data, size_t from, size_t to,
                           Marks marks) {
  Layout with_escapes = layout;
  with_escapes.escape = '\\';
  // Limits the bytes that are parsed. The parser is slow, since it takes a byte at a time, and a
  // table that contains JSON has backslashes before quotes in every row.
  size_t allowance = 8 * kKiB;
  for (size_t start = find_bit(marks.starts, from, to), end = 0; start < to && allowance > 0;
       start = find_bit(marks.starts, end, to)) {
    end = find_bit(marks.breaks, start + 1, to);
    if (!may_have_escapes({data + start, end - start})) continue;
    const Row row =
        split_rows({data + start, std::min(to - start, allowance)}, with_escapes, 1).front();
    if (row.is_complete && !row.is_malformed && row.fields.size() == layout.width &&
        start + row.end > end)
      return true;
    allowance -= row.end;
  }
  return false;
}

}  // namespace ladle
