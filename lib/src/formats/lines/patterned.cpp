#include "formats/lines/patterned.hpp"

#include <fmt/core.h>

#include "base/spares.hpp"
#include "base/text.hpp"
#include "formats/lines/line_pattern.hpp"

namespace ladle {
namespace {

/// The two extra bytes show whether the line ends exactly at kSeenBytes, even with CR LF.
constexpr size_t kLookahead = LinePattern::kSeenBytes + 2;

/// The vector scan of plain lines marks every line. This scanner then clears the marks of the lines
/// that do not match the pattern.
class PatternScanner final : public Scanner {
 public:
  explicit PatternScanner(const Layout& layout)
      : Scanner(layout, {.records_end_with_line_end = true, .lookahead = kLookahead}),
        lines_(kLines.make_scanner(layout)) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    lines_->scan(data, from, to, state, marks);
    state.cut_lines = {};
    auto pattern = patterns_.take(layout().record_start);
    for (size_t line = find_bit(marks.starts, from, to); line < to;) {
      const size_t next = find_bit(marks.starts, line + 1, to);
      if (next == to && state.phase != 0) state.cut_lines[0] = line;
      if (state.cut_lines[0] || !pattern->begins(layout().text_of({data + line, next - line}))) {
        clear_bit(marks.starts, line);
      }
      line = next;
    }
    patterns_.give_back(std::move(pattern));
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    const std::string_view line = layout().first_line_of(text.substr(0, kLookahead));
    if (!ends_input && !line.ends_with(layout().terminator) && line.size() < kLookahead) {
      return {Verdict::undecided};
    }
    auto pattern = patterns_.take(layout().record_start);
    const bool matches = pattern->begins(layout().text_of(line));
    patterns_.give_back(std::move(pattern));
    return {matches ? Verdict::record : Verdict::no_record};
  }

 private:
  std::unique_ptr<Scanner> lines_;
  mutable Spares<LinePattern> patterns_;
};

void take_lines_before_match(HeaderReader& header) {
  const Layout& layout = header.layout();
  LinePattern pattern(layout.record_start);
  bool has_text = false;
  while (!header.at_end()) {
    const std::string_view line = header.rest().peek_through(layout.terminator, kLookahead);
    if (pattern.begins(layout.text_of(line))) return;
    has_text |= !trimmed(line).empty();
    header.take_line();
  }
  if (!has_text) return;
  header.refuse(
      fmt::format("no line begins with a match of {}; check --record-start, or give -f lines",
                  quote(layout.record_start)));
}

void sniff_pattern(Sniffing& input) {
  if (input.layout.record_start.empty()) {
    input.layout.record_start = input.options.record_start.value_or("\\[Event ");
  }
  if (input.options.header != false || input.head.peek_some().empty()) return;
  const Layout& layout = input.layout;
  const std::string_view line = input.head.peek_through(layout.terminator, kLookahead);
  if (LinePattern(layout.record_start).begins(layout.text_of(line))) return;
  throw InputError(input.name +
                   ": its first line starts no record, and with --no-header it cannot be a header");
}

std::string describe_pattern(const Layout& layout) {
  return "records that start with " + quote(layout.record_start);
}

}  // namespace

constexpr RecordFormat kPatterned{.name = "patterned",
                                  .make_scanner = scanner_of<PatternScanner>,
                                  .sniff = sniff_pattern,
                                  .extend_header = take_lines_before_match,
                                  .describe = describe_pattern};

constexpr RecordFormat kPgn{.name = "pgn",
                            .suffixes = ".pgn",
                            .make_scanner = scanner_of<PatternScanner>,
                            .sniff = sniff_pattern,
                            .extend_header = take_lines_before_match,
                            .header_is_comment = true};

void check_record_start(const std::string& pattern) {
  if (pattern.empty()) throw UsageError("--record-start is empty; for lines, give -f lines");
  static_cast<void>(LinePattern(pattern));
}

}  // namespace ladle
