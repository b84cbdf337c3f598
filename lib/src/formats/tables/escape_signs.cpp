#include "formats/tables/escape_signs.hpp"

#include <algorithm>

namespace ladle {

bool has_escaped_line_end(const Layout& layout, const char* data, size_t from, size_t to,
                          Marks marks) {
  bool follows_backslash = false;
  for (size_t start = find_bit(marks.starts, from, to); start < to;) {
    const size_t end = find_bit(marks.breaks, start + 1, to);
    if (end == to && data[end - 1] != layout.terminator) break;
    const std::string_view row = layout.text_of({data + start, end - start});
    const bool ends_with_backslash = row.ends_with('\\');
    if ((follows_backslash || ends_with_backslash) &&
        std::ranges::count(row, layout.delimiter) + 1 < layout.width) {
      return true;
    }
    follows_backslash = ends_with_backslash;
    start = find_bit(marks.starts, end, to);
  }
  return false;
}

}  // namespace ladle
