#include <fmt/core.h>

#include <bit>

#include "formats/tables/row_parser.hpp"
#include "formats/tables/tables.hpp"
#include "ladle/error.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/tables/row_scanner.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

/// Bit i becomes the parity of bits 0 to i. Written with the first byte on the left:
///
///   text     a,"b,c",d
///   quotes   001000100
///   result   001111000   from an opening quote up to, but without, its closing one
HWY_INLINE uint64_t prefix_parity(uint64_t bits) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  const hn::Full128<uint64_t> tag;  // A carry-less product with all ones is exactly that.
  return hn::GetLane(hn::CLMulLower(hn::Set(tag, bits), hn::Set(tag, ~uint64_t{0})));
#else
  for (unsigned shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
#endif
}

template <bool Quoted>
struct TableMachine {
  static constexpr bool kHasBlanks = true;
  char terminator;
  char delimiter;
  // Each is 0 or 1, for the next byte.
  uint64_t between_rows;
  uint64_t at_field_start;
  uint64_t after_closing;
  uint64_t in_quotes;
  uint64_t lines;
  uint64_t quote_line;
  std::optional<uint64_t> doubtful_quote_line;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t feeds = word.match('\n');
    const uint64_t returns = word.match('\r');
    const uint64_t blank = feeds | returns;
    const uint64_t line_ends = terminator == '\n' ? feeds : returns;
    const uint64_t row_ends =
        Quoted ? line_ends & ~quoted_bytes(word, blank, line_ends) : line_ends;
    lines += hwy::PopCount(line_ends);

    // An addition carries from each row's end through the blank bytes after it:
    //
    //   text      anrnnbnc   n is LF, r is CR
    //   follows   00101101
    //   breaks    00111101
    //   starts    00000101
    const uint64_t follows = (row_ends << 1 | between_rows) & word.all();
    const uint64_t breaks = (follows | (((follows & blank) + blank) ^ blank)) & word.all();
    between_rows = (row_ends | (breaks & blank)) >> (word.size - 1) & 1;
    return {breaks & ~blank, breaks};
  }

  /// Parity alone is right until a quote would open in mid-field. The first such quote is plain
  /// text for certain, so it is struck out, and the parity is taken again.
  HWY_INLINE uint64_t quoted_bytes(Word word, uint64_t blank, uint64_t line_ends) {
    const uint64_t separators = word.match(delimiter) | blank;
    const uint64_t field_starts = word.after(separators, at_field_start);
    uint64_t quotes = word.match('"');
    while (true) {
      const uint64_t inside = prefix_parity(quotes) ^ (0 - in_quotes);
      const uint64_t closing = quotes & ~inside;
      const uint64_t opening = quotes & inside & ~(closing << 1 | after_closing);  // Not of "".
      const uint64_t strays = opening & ~field_starts;
      if (HWY_UNLIKELY(strays != 0)) {
        quotes ^= strays & (0 - strays);
        continue;
      }
      const uint64_t overruns = word.after(closing, after_closing) & ~(separators | quotes);
      if (HWY_UNLIKELY(overruns != 0)) check_overruns(overruns, opening, line_ends);
      in_quotes = inside >> (word.size - 1) & 1;
      if ((in_quotes | after_closing) != 0) quote_line = line_of_last(opening, line_ends);
      return inside;
    }
  }

  /// The line of the last opening quote so far, of which `opening` has those in this word.
  HWY_INLINE uint64_t line_of_last(uint64_t opening, uint64_t line_ends) const {
    if (opening == 0) return quote_line;
    return lines +
           hwy::PopCount(line_ends & ~uint64_t{0} >> hwy::Num0BitsAboveMS1Bit_Nonzero64(opening));
  }

  /// `overruns` are bytes of text that follow a closing quote.
  HWY_INLINE void check_overruns(uint64_t overruns, uint64_t opening, uint64_t line_ends) {
    for (; overruns != 0 && !doubtful_quote_line; overruns &= overruns - 1) {
      const uint64_t before = ~overruns & (overruns - 1);
      const uint64_t opened = line_of_last(opening & before, line_ends);
      if (opened != lines + hwy::PopCount(line_ends & before)) doubtful_quote_line = opened;
    }
  }
};

template <bool Quoted>
HWY_INLINE void run_table_machine(const Layout& layout, const char* data, size_t from, size_t to,
                                  ScanState& state, Marks marks) {
  TableMachine<Quoted> machine{layout.terminator,
                               layout.delimiter,
                               (state.phase & kInRow) == 0,
                               (state.phase & kInField) == 0,
                               (state.phase & kAfterClosing) != 0,
                               (state.phase & kInQuotes) != 0,
                               state.lines,
                               state.open_line,
                               state.doubtful_line};
  scan_words(data, from, to, machine, marks);
  state.phase = static_cast<uint32_t>(
      (1 - machine.between_rows) * kInRow + (1 - machine.at_field_start) * kInField +
      machine.after_closing * kAfterClosing + machine.in_quotes * kInQuotes);
  state.lines = machine.lines;
  state.open_line = machine.quote_line;
  state.doubtful_line = machine.doubtful_quote_line;
}

void scan_table(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
                Marks marks) {
  if (layout.quoted) {
    run_table_machine<true>(layout, data, from, to, state, marks);
  } else {
    run_table_machine<false>(layout, data, from, to, state, marks);
  }
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

HWY_EXPORT(scan_table);

class TableScanner final : public Scanner {
 public:
  explicit TableScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true,
                         .phase_zero_ends_record = true,
                         .records_end_with_line_end = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    HWY_DYNAMIC_DISPATCH(scan_table)(layout(), data, from, to, state, marks);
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
    return (end.state.phase & kInRow) != 0 ? Scanner::finish(end) : "";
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
      if (separates(bytes[at + 1]) && !separates(bytes[at - 1]) && bytes[at - 1] != '"') {
        return at + 1;
      }
    }
    return std::nullopt;
  }
};

bool leaves_quote_open(std::string_view line, const Layout& layout) {
  RowParser parser(layout);
  parser.feed_all(line);
  return parser.in_quotes();
}

}  // namespace

std::unique_ptr<Scanner> make_row_scanner(const Layout& layout) {
  return std::make_unique<TableScanner>(layout);
}

std::optional<RecordFinder> row_finder(const Layout& layout) {
  return RecordFinder{
      .start_on = [](uint64_t line, Lookahead& bytes) { return bytes.first_text_on(line); },
      .cuts_at_any_line = !layout.quoted && !layout.may_be_document,
      .needs_single_line_fields = layout.quoted,
      .most_lines = 1,
      .fault = "has a line end inside quotes; drop --probe and --single-line-fields",
      .is_faulty = layout.quoted ? leaves_quote_open : nullptr};
}

}  // namespace ladle
#endif
