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
  if (!take_bytes(extent.bytes)) {
    refuse(fmt::format("it ends inside its header of {}; check --header-bytes",
                       counted(extent.bytes, "byte")));
  }
  take_lines(extent.lines);
  const std::optional<uint64_t> names_offset = layout_.names_offset;
  for (uint64_t row = 0; row < extent.rows_below_names; ++row) take_lines(1);
  layout_.names_offset = names_offset;
  if (layout_.format->extend_header != nullptr && !extent.is_final) {
    layout_.format->extend_header(*this);
  }
}

bool HeaderReader::take_bytes(uint64_t count) {
  return pass_bytes(head_, count, [this](std::string_view fragment) { take(fragment); });
}

/// In a quoted layout, further lines are taken until any open quote is closed.
void HeaderReader::take_lines(uint64_t count) {
  RowParser parser(layout_);
  uint64_t quote_line = 0;
  uint64_t taken = 0;
  for (; (taken < count || parser.in_quotes()) && !at_end(); ++taken) {
    if (!parser.in_quotes()) {
      quote_line = layout_.header_lines + 1;
      const bool is_blank = head_.starts_with("\n") || head_.starts_with("\r");
      if (!is_blank) mark_names();
    }
    take_line([&](std::string_view fragment) {
      if (layout_.quoted) parser.feed_all(fragment);
    });
  }
  if (parser.in_quotes()) refuse(unclosed_quote_message(quote_line));
  if (count > 1 && taken < count) {
    refuse(fmt::format("it ends inside its header of {}; check --header-lines",
                       counted(count, "line")));
  }
}

void HeaderReader::take_line(const ByteConsumer& look) {
  char last_byte = 0;
  pass_line(head_, layout_, [&](std::string_view fragment) {
    if (look) look(fragment);
    last_byte = fragment.back();
    take(fragment);
  });
  if (last_byte != layout_.terminator) consume_(layout_.missing_line_end(last_byte));
}

void HeaderReader::refuse_line(std::string_view reason) const {
  refuse(fmt::format("line {}: {}", with_commas(layout_.header_lines + 1), reason));
}

void HeaderReader::refuse(std::string_view reason) const {
  throw InputError(fmt::format("{}: {}", name_, reason));
}

void HeaderReader::take(std::string_view fragment) {
  layout_.header_lines += static_cast<uint64_t>(std::ranges::count(fragment, layout_.terminator));
  consume_(fragment);
}

void pass_line(PeekStream& text, const Layout& layout, const ByteConsumer& out) {
  for (bool has_ended = false; !has_ended;) {
    const std::string_view fragment = layout.first_line_of(text.peek_some());
    if (fragment.empty()) return;
    has_ended = fragment.ends_with(layout.terminator);
    if (out) out(fragment);
    text.skip(fragment.size());
  }
}

bool pass_bytes(PeekStream& bytes, uint64_t count, const ByteConsumer& out) {
  while (count > 0) {
    const std::string_view fragment = bytes.peek_some().substr(0, count);
    if (fragment.empty()) return false;
    out(fragment);
    count -= fragment.size();
    bytes.skip(fragment.size());
  }
  return true;
}

}  // namespace ladle
