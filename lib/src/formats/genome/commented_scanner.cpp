#include "formats/genome/genome_tables.hpp"
#include "formats/judging_scanner.hpp"
#include "formats/tables/row_marks.hpp"

namespace ladle {
namespace {

/// The vector scan of rows marks a start on every non-empty line. This scanner then clears the
/// starts of comments. A comment's first byte remains a break, so it ends the record before it.
///
/// The phase is that of the vector scan, or kInSequences. ScanState::length is the number of bytes
/// of "##FASTA" that the current line has matched so far.
class CommentedScanner final : public JudgingScanner {
 public:
  CommentedScanner(const Layout& layout, bool ends_at_sequences)
      : JudgingScanner(layout, {.has_blanks = true,
                                .phase_zero_ends_record = true,
                                .records_end_with_line_end = true}),
        ends_at_sequences_(ends_at_sequences) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    state.cut_lines = {};
    if (state.phase == kInSequences || continues_sequences_line({data + from, to - from}, state)) {
      return end_records(from, to, state, marks);
    }
    mark_rows(layout(), data, from, to, state, marks);
    for (size_t line = from; (line = find_bit(marks.starts, line, to)) < to; ++line) {
      const bool is_sequence = ends_at_sequences_ && data[line] == '>';
      if (data[line] != '#' && !is_sequence) continue;
      clear_bit(marks.starts, line);
      state.length = 0;
      if (is_sequence || (ends_at_sequences_ && completes({data + line, to - line}, state))) {
        end_records(line + 1, to, state, marks);
      }
    }
    judge_starts(data, from, to, state, marks);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    const std::optional<bool> is_empty = has_only(" \t", text, ends_input);
    if (is_empty != false) return {is_empty ? Verdict::no_record : Verdict::undecided};
    const auto may_begin_with = [&](std::string_view word) {
      return word.starts_with(text.substr(0, word.size()));
    };
    const std::string_view names =
        layout().header_rows ? layout().header_rows->front() : std::string_view();
    for (const std::string_view word :
         {std::string_view("track "), std::string_view("browser "), names}) {
      if (word.empty() || !may_begin_with(word)) continue;
      if (text.size() >= word.size()) return {Verdict::no_record};
      if (!ends_input) return {Verdict::undecided};
    }
    return {};
  }

 private:
  // The phase within the ##FASTA tail. It is higher than all bits of TablePhase.
  static constexpr uint32_t kInSequences = 1U << 9;

  static bool continues_sequences_line(std::string_view bytes, ScanState& state) {
    return state.length > 0 && completes(bytes, state);
  }

  /// Whether `bytes` begins with the rest of "##FASTA". If `bytes` ends too early to tell,
  /// `state.length` records how much has matched.
  static bool completes(std::string_view bytes, ScanState& state) {
    const std::string_view rest = kSequencesLine.substr(state.length);
    if (bytes.starts_with(rest)) return true;
    state.length = rest.starts_with(bytes) ? state.length + bytes.size() : 0;
    return false;
  }

  static void end_records(size_t from, size_t to, ScanState& state, Marks marks) {
    marks.clear(from, to);
    state.phase = kInSequences;
    state.note = "its ##FASTA tail holds no records, and is left out";
  }

  bool ends_at_sequences_;
};

}  // namespace

std::unique_ptr<Scanner> make_commented_scanner(const Layout& layout, bool ends_at_sequences) {
  return std::make_unique<CommentedScanner>(layout, ends_at_sequences);
}

}  // namespace ladle
