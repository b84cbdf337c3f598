// A record is the lines up to and including an empty line. Further empty lines belong to no record.
// A line of only spaces and tabs counts as empty.

#include "formats/judging_scanner.hpp"
#include "formats/record_format.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/lines/paragraphs.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

struct ParagraphMachine {
  static constexpr bool kHasBlanks = true;
  char terminator;
  bool spaces_are_text;
  // The state before the next byte. Each value is 0 or 1.
  uint64_t between_records;
  uint64_t line_is_empty;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t feeds = word.match('\n');
    const uint64_t returns = word.match('\r');
    const uint64_t blank = feeds | returns;
    const uint64_t line_ends = terminator == '\n' ? feeds : returns;
    const uint64_t spaces = spaces_are_text ? 0 : word.match(' ', '\t');
    const uint64_t padding = (blank & ~line_ends) | spaces;  // Such as the CR of CR LF.
    const size_t last = word.size - 1;

    const uint64_t nothing_before = spread_through(line_ends << 1 | line_is_empty, padding);
    const uint64_t record_ends = nothing_before & line_ends;
    line_is_empty = (line_ends | (nothing_before & padding)) >> last & 1;

    const uint64_t breaks = spread_through(record_ends << 1 | between_records, blank) & word.all();
    between_records = (record_ends | (breaks & blank)) >> last & 1;
    return {breaks & ~blank, breaks};
  }
};

/// The phase is 0 between records, 1 in a line that is empty so far, and 2 in a line with text.
void scan_paragraphs(const Layout& layout, const char* data, size_t from, size_t to,
                     ScanState& state, Marks marks) {
  ParagraphMachine machine{layout.terminator, layout.verbatim, state.phase == 0, state.phase < 2};
  scan_words(data, from, to, machine, marks);
  state.phase = static_cast<uint32_t>(2 - machine.between_records - machine.line_is_empty);
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

/// ParagraphMachine marks a line of spaces between two paragraphs as a paragraph of its own, and
/// `judge` clears that mark.
class ParagraphScanner final : public JudgingScanner {
 public:
  explicit ParagraphScanner(const Layout& layout)
      : JudgingScanner(layout, {.has_blanks = true,
                                .phase_zero_ends_record = true,
                                .records_end_with_line_end = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    LADLE_DISPATCH(scan_paragraphs)(layout(), data, from, to, state, marks);
    judge_starts(data, from, to, state, marks);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    const std::optional<bool> is_empty = has_only(" \t", text, ends_input);
    return {!is_empty ? Verdict::undecided : *is_empty ? Verdict::no_record : Verdict::record};
  }

  /// Guesses that a record starts after an empty line.
  std::optional<size_t> guess_start(std::string_view bytes) const override {
    for (auto line = next_line_start(bytes, 0); line;) {
      const auto next = next_line_start(bytes, *line);
      if (next && layout().text_of(bytes.substr(*line, *next - *line)).empty()) return next;
      line = next;
    }
    return std::nullopt;
  }

  std::string finish(const InputEnd& end) const override {
    if (end.state.phase == 0) return {};
    const std::string line_end = layout().missing_line_end(end.last_byte);
    const bool lacks_empty_line = end.state.phase == 2 || line_end.empty();
    return lacks_empty_line ? line_end + layout().missing_line_end(' ') : line_end;
  }
};

}  // namespace

constexpr RecordFormat kParagraphs{.name = "paragraphs",
                                   .suffixes = ".conllu .conll",
                                   .make_scanner = scanner_of<ParagraphScanner>,
                                   .rules = 2};

}  // namespace ladle
#endif
