#include <fmt/core.h>

#include "formats/tables/row_marks.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/tables.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

class TableScanner final : public Scanner {
 public:
  explicit TableScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true,
                         .phase_zero_ends_record = true,
                         .records_end_with_line_end = true,
                         .hints_span_records = layout.format->takes_delimiter && !layout.escape}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    mark_rows(layout(), data, from, to, state, marks);
  }

  std::optional<size_t> guess_start(std::string_view bytes) const override {
    const std::optional<size_t> outside = layout().quoted ? outside_quotes(bytes) : std::nullopt;
    if (!outside) return Scanner::guess_start(bytes);
    RowParser parser(layout());
    for (size_t at = *outside; at < bytes.size(); ++at) {
      if (parser.feed(bytes[at]) == RowParser::Event::row_end) return at + 1;
    }
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if ((end.state.phase & kInQuotes) != 0) {
      throw InputError(unclosed_quote_message(end.state.open_line + 1));
    }
    if (layout().may_be_document && end.records == 1) {
      throw InputError(fmt::format("{}, or give -f jsonl", kJsonDocumentMessage));
    }
    if (layout().escape && (end.state.phase & kAfterEscape) != 0) {
      throw InputError("its last byte is an escape; the file may be truncated, or check --escape");
    }
    if ((end.state.phase & kInRow) == 0) return {};
    // A line end that was escaped is text, and one half of CR LF would be too.
    const bool is_text =
        end.last_byte == layout().terminator || (end.state.phase & kAfterEscapedReturn) != 0;
    return layout().missing_line_end(is_text ? ' ' : end.last_byte);
  }

  std::string_view doubt() const override {
    return "the quote that opens here joins several lines into one row, but closes in mid-field; "
           "if it is a stray, mend it or give -f lines -H";
  }

 private:
  /// A quote between text and a separator either closes a field or is plain text. Either way, the
  /// separator is outside quotes.
  std::optional<size_t> outside_quotes(std::string_view bytes) const {
    bytes = bytes.substr(0, 16 * kKiB);
    const auto separates = [&](char byte) {
      return byte == layout().delimiter || byte == '\n' || byte == '\r';
    };
    for (size_t at = 0; (at = bytes.find('"', at + 1)) < bytes.size() - 1;) {
      if (separates(bytes[at + 1]) && !separates(bytes[at - 1]) && bytes[at - 1] != '"' &&
          bytes[at - 1] != layout().escape) {
        return at + 1;
      }
    }
    return std::nullopt;
  }
};

bool leaves_row_open(std::string_view line, const Layout& layout) {
  RowParser parser(layout);
  parser.feed_all(line);
  return parser.takes_line_end();
}

}  // namespace

std::unique_ptr<Scanner> make_row_scanner(const Layout& layout) {
  return std::make_unique<TableScanner>(layout);
}

std::optional<RecordFinder> row_finder(const Layout& layout) {
  const bool may_span_lines = layout.quoted || layout.escape;
  return RecordFinder{
      .start_on = [](uint64_t line, Lookahead& bytes) { return bytes.first_text_on(line); },
      .cuts_at_any_line = !may_span_lines && !layout.may_be_document,
      .needs_single_line_fields = may_span_lines,
      .most_lines = 1,
      .fault =
          "has a line end inside quotes or after an escape; drop --probe and --single-line-fields",
      .is_faulty = may_span_lines ? leaves_row_open : nullptr};
}

}  // namespace ladle
