#include <algorithm>

#include "formats/genome/genome_tables.hpp"
#include "formats/genome/sam.hpp"
#include "formats/judging_scanner.hpp"
#include "formats/tables/row_marks.hpp"

namespace ladle {
namespace {

bool seeks_pairs(const Layout& layout) {
  return layout.format == &kSam && !layout.has_pairs;
}

class MarkedScanner final : public JudgingScanner {
 public:
  explicit MarkedScanner(const Layout& layout)
      : JudgingScanner(layout, {.has_blanks = true,
                                .phase_zero_ends_record = true,
                                .records_end_with_line_end = true,
                                .lookahead = seeks_pairs(layout) ? kJudgedBytes : 0}),
        seeks_pairs_(seeks_pairs(layout)) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    mark_rows(layout(), data, from, to, state, marks);
    judge_starts(data, from, to, state, marks);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    const Verdict verdict = layout().verbatim ? Verdict() : judge_as_header(text, ends_input);
    return seeks_pairs_ && verdict.kind == Verdict::record ? judge_flags(text, ends_input)
                                                           : verdict;
  }

 private:
  Verdict judge_flags(std::string_view text, bool ends_input) const {
    if (const std::optional<unsigned> flags = flags_of_line(text.substr(0, kJudgedBytes), layout()))
      return {.is_paired = (*flags & kIsPaired) != 0};
    return {whole_line(text, ends_input) ? Verdict::record : Verdict::undecided};
  }

  Verdict judge_as_header(std::string_view text, bool ends_input) const {
    static_assert(kComparedHeaderBytes == kJudgedBytes);
    const std::optional<bool> is_empty = has_only(" \t", text, ends_input);
    if (is_empty != false) return {is_empty ? Verdict::no_record : Verdict::undecided};
    if (layout().header_mark == 0 || !text.starts_with(layout().header_mark)) return {};
    const std::optional<std::string_view> line = whole_line(text, ends_input);
    if (!line) return {Verdict::undecided};
    const std::optional<uint64_t> hash = hash_of_definition(*line, layout());
    const auto& definitions = layout().definitions;
    if (!hash || (definitions && std::ranges::binary_search(*definitions, *hash)))
      return {Verdict::no_record};
    return {Verdict::no_record,
            "another header begins among the records, and differs from the first; if files were "
            "joined, name them one by one instead"};
  }

  bool seeks_pairs_;
};

}  // namespace

std::unique_ptr<Scanner> make_marked_scanner(const Layout& layout) {
  return std::make_unique<MarkedScanner>(layout);
}

}  // namespace ladle
