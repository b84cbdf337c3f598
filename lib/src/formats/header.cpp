#include "formats/header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/record_format.hpp"
#include "formats/tables/row_parser.hpp"
#include "ladle/error.hpp"

namespace ladle {

bool skip_byte_order_mark(PeekStream& head) {
  if (!head.starts_with(kByteOrderMark)) return false;
  head.skip(kByteOrderMark.size());
  return true;
}

void HeaderReader::read(HeaderExtent extent) {
  take_bytes(extent.bytes);
  take_lines(extent.lines);
  if (layout_.format->extend_header != nullptr) layout_.format->extend_header(*this);
}

void HeaderReader::take_bytes(uint64_t count) {
  for (uint64_t missing = count; missing > 0;) {
    const std::string_view fragment = head_.peek_some().substr(0, missing);
    if (fragment.empty()) {
      throw InputError(fmt::format("{}: it ends inside its header of {}; check --header-bytes",
                                   name_, counted(count, "byte")));
    }
    missing -= fragment.size();
    take(fragment);
  }
}

/// In a quoted layout, the last line goes on while a quote is open.
void HeaderReader::take_lines(uint64_t count) {
  RowParser parser(layout_);
  uint64_t quote_line = 0;
  uint64_t taken = 0;
  for (; (taken < count || parser.in_quotes()) && !at_end(); ++taken) {
    if (!parser.in_quotes()) {
      quote_line = layout_.header_lines + 1;
      const bool is_blank = head_.starts_with("\n") || head_.starts_with("\r");
      if (!is_blank) layout_.names_offset = head_.position() - start_;
    }
    take_line([&](std::string_view fragment) {
      if (layout_.quoted) parser.feed_all(fragment);
    });
  }
  if (parser.in_quotes()) throw InputError(name_ + ": " + unclosed_quote_message(quote_line));
  if (count > 1 && taken < count) {
    throw InputError(fmt::format("{}: it ends inside its header of {}; check --header-lines", name_,
                                 counted(count, "line")));
  }
}

void HeaderReader::take_line(const ByteConsumer& look) {
  char last_byte = 0;
  do {
    std::string_view fragment = head_.peek_some();
    if (fragment.empty()) return consume_(layout_.missing_line_end(last_byte));
    fragment = layout_.first_line_of(fragment);
    if (look) look(fragment);
    last_byte = fragment.back();
    take(fragment);
  } while (last_byte != layout_.terminator);
}

void HeaderReader::refuse_line(std::string_view reason) const {
  throw InputError(
      fmt::format("{}: line {}: {}", name_, with_commas(layout_.header_lines + 1), reason));
}

void HeaderReader::take(std::string_view fragment) {
  layout_.header_lines += static_cast<uint64_t>(std::ranges::count(fragment, layout_.terminator));
  consume_(fragment);
  head_.skip(fragment.size());
}

}  // namespace ladle
