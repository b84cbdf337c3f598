#include <algorithm>

#include "formats/genome/genome_tables.hpp"
#include "formats/judging_scanner.hpp"
#include "formats/tables/row_marks.hpp"

namespace ladle {
namespace {

class MarkedScanner final : public JudgingScanner {
 public:
  explicit MarkedScanner(const Layout& layout)
      : JudgingScanner(layout, {.has_blanks = true,
                                .phase_zero_ends_record = true,
                                .records_end_with_line_end = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    mark_rows(layout(), data, from, to, state, marks);
    judge_starts(data, from, to, state, marks);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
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
};

}  // namespace

std::unique_ptr<Scanner> make_marked_scanner(const Layout& layout) {
  return std::make_unique<MarkedScanner>(layout);
}

}  // namespace ladle
