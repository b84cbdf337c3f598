#include "formats/header.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_scanner.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

class HeaderReader {
 public:
  HeaderReader(PeekStream& head, const std::string& name, Layout& layout,
               const std::function<void(std::string_view)>& consume)
      : head_(head), name_(name), layout_(layout), consume_(consume), start_(head.position()) {}

  void take_bytes(uint64_t count) {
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

  /// A table's last line goes on while a quote is open.
  void take_lines(uint64_t count) {
    RowParser parser(layout_);
    uint64_t quote_line = 0;
    uint64_t taken = 0;
    for (; (taken < count || parser.in_quotes()) && !at_end(); ++taken) {
      const uint64_t line_start = head_.position() - start_;
      if (!parser.in_quotes()) {
        quote_line = layout_.header_lines + 1;
        const bool is_blank = head_.starts_with("\n") || head_.starts_with("\r");
        if (!is_blank) layout_.names_offset = line_start;
      }
      take_line(layout_.quoted ? &parser : nullptr);
    }
    if (parser.in_quotes()) throw InputError(name_ + ": " + unclosed_quote_message(quote_line));
    if (count > 1 && taken < count) {
      throw InputError(fmt::format("{}: it ends inside its header of {}; check --header-lines",
                                   name_, counted(count, "line")));
    }
  }

  void take_fasta_comments() {
    while (!at_end() && !head_.starts_with(">")) {
      if (head_.peek(1).find_first_of(";#\r\n") != 0) {
        throw InputError(
            fmt::format("{}: line {}: FASTA records start with '>'; give another --format", name_,
                        with_commas(layout_.header_lines + 1)));
      }
      take_line(nullptr);
    }
  }

 private:
  bool at_end() { return head_.peek_some().empty(); }

  void take(std::string_view fragment) {
    layout_.header_lines += static_cast<uint64_t>(std::ranges::count(fragment, layout_.terminator));
    consume_(fragment);
    head_.skip(fragment.size());
  }

  void take_line(RowParser* parser) {
    char last_byte = 0;
    do {
      std::string_view fragment = head_.peek_some();
      if (fragment.empty()) return consume_(layout_.missing_line_end(last_byte));
      fragment =
          fragment.substr(0, std::min(fragment.find(layout_.terminator), fragment.size()) + 1);
      for (size_t i = 0; parser != nullptr && i < fragment.size(); ++i) parser->feed(fragment[i]);
      last_byte = fragment.back();
      take(fragment);
    } while (last_byte != layout_.terminator);
  }

  PeekStream& head_;
  const std::string& name_;
  Layout& layout_;
  const std::function<void(std::string_view)>& consume_;
  uint64_t start_;
};

}  // namespace

bool skip_byte_order_mark(PeekStream& head) {
  if (!head.starts_with(kByteOrderMark)) return false;
  head.skip(kByteOrderMark.size());
  return true;
}

void read_header(PeekStream& head, HeaderExtent extent, const std::string& name, Layout& layout,
                 const std::function<void(std::string_view)>& consume) {
  HeaderReader reader(head, name, layout, consume);
  reader.take_bytes(extent.bytes);
  reader.take_lines(extent.lines);
  if (layout.format == Format::fasta) reader.take_fasta_comments();
}

}  // namespace ladle
