#include "formats/header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/lines.hpp"
#include "ladle/error.hpp"

namespace ladle {

bool skip_byte_order_mark(PeekStream& head) {
  if (!head.peek_some().starts_with(kByteOrderMark.front())) return false;
  if (head.peek(kByteOrderMark.size()) != kByteOrderMark) return false;
  head.skip(kByteOrderMark.size());
  return true;
}

void read_header(PeekStream& head, HeaderExtent extent, const std::string& name, Layout& layout,
                 const std::function<void(std::string_view)>& consume) {
  char last_byte = layout.terminator;
  const auto take = [&](std::string_view piece) {
    layout.header_lines += static_cast<uint64_t>(std::ranges::count(piece, layout.terminator));
    last_byte = piece.back();
    consume(piece);
    head.skip(piece.size());
  };

  for (uint64_t missing = extent.bytes; missing > 0;) {
    const std::string_view piece = head.peek_some().substr(0, missing);
    if (piece.empty()) {
      throw InputError(fmt::format("{}: it ends inside its header of {}; check --header-bytes",
                                   name, counted(extent.bytes, "byte")));
    }
    missing -= piece.size();
    take(piece);
  }

  for (uint64_t missing = extent.lines; missing > 0;) {
    const std::string_view bytes = head.peek_some();
    if (bytes.empty()) return consume(layout.missing_line_end(last_byte));
    const auto end = next_line_start(bytes, layout.terminator);
    if (end) --missing;
    take(bytes.substr(0, end.value_or(bytes.size())));
  }
}

}  // namespace ladle
