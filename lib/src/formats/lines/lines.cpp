// Every line is a record, or every group of `lines_per_record` lines.

#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/record_format.hpp"
#include "ladle/error.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/lines/lines.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

struct LineMachine {
  static constexpr bool kHasBlanks = false;
  char terminator;
  uint64_t at_line_start;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t starts = word.after(word.match(terminator), at_line_start);
    return {starts, starts};
  }
};

struct LineGroupMachine {
  static constexpr bool kHasBlanks = false;
  LineMachine lines;
  uint64_t group_size;
  uint64_t lines_to_come;  // Lines of the current group that have not started yet.

  HWY_INLINE WordMarks step(Word word) {
    uint64_t starts = 0;
    for (uint64_t rest = lines.step(word).starts; rest != 0; rest &= rest - 1) {
      starts |= lines_to_come == 0 ? rest & -rest : 0;
      lines_to_come = (lines_to_come == 0 ? group_size : lines_to_come) - 1;
    }
    return {starts, starts};
  }
};

/// Bit 0 of the phase is set inside a line. Bit 1 is set if more lines of the group are to come,
/// and ScanState::length is the number of those lines.
void scan_lines(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
                Marks marks) {
  LineGroupMachine groups{
      {layout.terminator, (state.phase & 1U) ^ 1U}, layout.lines_per_record, state.length};
  if (layout.lines_per_record == 1) {
    scan_words(data, from, to, groups.lines, marks);
  } else {
    scan_words(data, from, to, groups, marks);
  }
  state.length = groups.lines_to_come;
  state.phase = (groups.lines.at_line_start != 0 ? 0U : 1U) | (state.length > 0 ? 2U : 0U);
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

class LineScanner final : public Scanner {
 public:
  explicit LineScanner(const Layout& layout)
      : Scanner(layout, {.phase_zero_ends_record = true, .records_end_with_line_end = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    LADLE_DISPATCH(scan_lines)(layout(), data, from, to, state, marks);
  }

  std::optional<size_t> guess_start(std::string_view bytes) const override {
    // Nothing in the bytes tells where a group begins.
    if (layout().lines_per_record > 1) return std::nullopt;
    return Scanner::guess_start(bytes);
  }

  std::string finish(const InputEnd& end) const override {
    if (end.state.length > 0) {
      throw InputError(fmt::format("record {} is cut short, at {} of {}; check --lines-per-record",
                                   with_commas(end.records),
                                   layout().lines_per_record - end.state.length,
                                   counted(layout().lines_per_record, "line")));
    }
    return Scanner::finish(end);
  }
};

std::optional<RecordFinder> line_finder(const Layout& layout) {
  if (layout.lines_per_record > 1) return std::nullopt;
  const auto start_on = [](uint64_t line, LazyBytes& bytes) {
    return bytes.from(line).empty() ? std::nullopt : std::optional(line);
  };
  return RecordFinder{.start_on = start_on, .cuts_at_any_line = true};
}

std::string describe_lines(const Layout& layout) {
  if (layout.lines_per_record > 1) return "records of " + counted(layout.lines_per_record, "line");
  return layout.terminator == '\0' ? "NUL-terminated records" : "lines";
}

}  // namespace

constexpr RecordFormat kLines{.name = "lines",
                              .make_scanner = scanner_of<LineScanner>,
                              .finder = line_finder,
                              .describe = describe_lines,
                              .yields_to_line_groups = true};

}  // namespace ladle
#endif
