// SDF: a record is a molecule, which runs through the next line that begins with "$$$$". A
// molecule's first line is a title, which may be empty. So only the end of the previous molecule
// shows where a molecule starts.

#include "formats/record_format.hpp"

namespace ladle {
namespace {

constexpr std::string_view kMoleculeEnd = "$$$$";

/// The phase is 0 between molecules. While the current line has had only '$', the phase is 1 plus
/// their number, up to kAtEnd. In any other line the phase is kInText.
class MoleculeScanner final : public Scanner {
 public:
  explicit MoleculeScanner(const Layout& layout)
      : Scanner(layout, {.has_blanks = true,
                         .phase_zero_ends_record = true,
                         .records_end_with_line_end = true,
                         .lookahead = kLongestBlankEnd,
                         .looks_past_line = true,
                         .starts_at_empty_lines = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    marks.clear(from, to);
    state.cut_lines = {};
    for (size_t at = from; at < to; ++at) {
      if (state.phase == 0) {
        marks.add_start(at);
        judge_line(data, at, to, state, marks);
        state.phase = 1;
      }
      if (state.phase < kAtEnd) state.phase = data[at] == '$' ? state.phase + 1 : kInText;
      if (state.phase < kAtEnd) continue;
      at = std::string_view(data, to).find(layout().terminator, at);
      if (at == std::string_view::npos) return;
      state.phase = state.phase == kAtEnd ? 0 : 1;
    }
  }

  /// Empty lines at the end of the input are not a molecule.
  Verdict judge(std::string_view text, bool ends_input) const override {
    text = text.substr(0, kLongestBlankEnd);
    if (text.find_first_not_of(" \t\r\n") < text.size() || text.size() == kLongestBlankEnd)
      return {};
    return {ends_input ? Verdict::no_record : Verdict::undecided};
  }

  std::optional<size_t> guess_start(std::string_view bytes) const override {
    const size_t end = bytes.find(kMoleculeEnd);
    return end == std::string_view::npos ? std::nullopt : next_line_start(bytes, end);
  }

  std::string finish(const InputEnd& end) const override {
    std::string line_end = Scanner::finish(end);
    if (end.state.phase == kAtEnd) return line_end;
    return line_end + std::string(kMoleculeEnd) + layout().missing_line_end(' ');
  }

 private:
  static constexpr uint32_t kAtEnd = 1 + kMoleculeEnd.size();
  static constexpr uint32_t kInText = kAtEnd + 1;
  static constexpr size_t kLongestBlankEnd = kPageSize;
};

/// The fourth line of a molecule counts its atoms, and ends with the format's version.
bool is_sdf(PeekStream& head, char terminator) {
  const Layout layout{.terminator = terminator};
  std::string_view rest = head.peek_some().substr(0, kPageSize);
  for (int line = 1; line < 4; ++line) rest.remove_prefix(layout.first_line_of(rest).size());
  const std::string_view counts = layout.text_of(layout.first_line_of(rest));
  return counts.find_first_not_of(" 0123456789") + 5 == counts.size() &&
         (counts.ends_with(" V2000") || counts.ends_with(" V3000"));
}

}  // namespace

constexpr RecordFormat kSdf{.name = "sdf",
                            .suffixes = ".sdf",
                            .make_scanner = scanner_of<MoleculeScanner>,
                            .recognises = is_sdf};

}  // namespace ladle
