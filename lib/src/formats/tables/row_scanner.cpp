
#include "base/text.hpp"
#include "formats/judging_scanner.hpp"
#include "formats/tables/row_marks.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/table_profile.hpp"
#include "formats/tables/tables.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

class TableScanner final : public JudgingScanner {
 public:
  explicit TableScanner(const Layout& layout)
      : JudgingScanner(layout, {.has_blanks = true,
                                .phase_zero_ends_record = true,
                                .records_end_with_line_end = true,
                                .refusals_span_records = !layout.escape && !layout.verbatim,
                                .looks_past_line = true}),
        filler_{layout.delimiter, ' ', '\t', kDosEndOfFile} {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    Screening screening{plain_range({data + from, to - from})};
    mark_rows(layout(), data, from, to, state, marks, &screening);
    judge_starts(data, from, to, state, marks, screening.passed);
  }

  Verdict judge(std::string_view text, bool ends_input) const override {
    text = text.substr(0, kJudgedBytes);
    const bool sees_all = ends_input || text.size() == kJudgedBytes;
    const std::optional<bool> is_empty = has_only(filler_, text, ends_input);
    if (is_empty != false) return {is_empty ? Verdict::no_record : Verdict::undecided};
    if (text.starts_with(kFence.substr(0, text.size())) && layout().width > 1) {
      const std::optional<std::string_view> line = whole_line(text, sees_all);
      if (!line) return {Verdict::undecided};
      if (trimmed(*line) == kFence) return {Verdict::no_record};
    }
    const std::optional<bool> is_header = repeats_header(text, sees_all);
    if (!is_header) return {Verdict::undecided};
    if (!*is_header) {
      const std::optional<bool> is_reordered = reorders_header(text, sees_all);
      if (!is_reordered) return {Verdict::undecided};
      if (!*is_reordered) return judge_totals(text, sees_all);
      return {.refusal =
                  "the header comes again with its columns in another order, so the rows below do "
                  "not fit the first; give the joined files one order, or --verbatim if this is a "
                  "record"};
    }
    if (!layout().profile->is_one_column_of_text()) return {Verdict::no_record};
    return {.refusal =
                "the name of its only column comes again, as a value or as the header of a file "
                "that was appended; give --verbatim for a value, --no-header if the first row is "
                "one too, or name the files one by one"};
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
    if (layout().escape && (end.state.phase & kAfterEscape) != 0) {
      throw InputError("its last byte is an escape; the file may be truncated, or check --escape");
    }
    if ((end.state.phase & kInRow) == 0) return {};
    // An escaped line end is text, and so is an LF added after an escaped CR. In both cases the row
    // needs a complete line end.
    const bool is_text =
        end.last_byte == layout().terminator || (end.state.phase & kAfterEscapedReturn) != 0;
    return layout().missing_line_end(is_text ? ' ' : end.last_byte);
  }

 private:
  /// This line ends a table that was copied from Markdown. The opening fence is treated as a title.
  static constexpr std::string_view kFence = "```";
  static constexpr char kDosEndOfFile = '\x1A';

  /// Whether the line repeats a row of the header. Returns nullopt if more bytes are needed to
  /// tell.
  std::optional<bool> repeats_header(std::string_view text, bool sees_all) const {
    if (!layout().header_rows) return false;
    if (kByteOrderMark.starts_with(text) && !sees_all) return std::nullopt;
    if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
    std::optional<bool> verdict = false;
    for (const std::string& row : *layout().header_rows) {
      size_t matched = 0;
      const auto differs = [&](char byte) {
        if (byte == layout().terminator) return true;
        if (is_folded_away(byte)) return false;
        if (matched == row.size() || row[matched] != lower_letter(byte)) return true;
        ++matched;
        return false;
      };
      const auto stop = std::ranges::find_if(text, differs);
      const bool is_cut = stop == text.end();
      if (is_cut && !sees_all) verdict.reset();
      const bool ends_line = is_cut ? sees_all : *stop == layout().terminator;
      if (ends_line &&
          (matched == row.size() ||
           (is_cut && matched >= kPageSize && text.size() + kByteOrderMark.size() >= kJudgedBytes)))
        return true;
    }
    return verdict;
  }

  /// Whether the line has the cells of a header row, in any order. Returns nullopt if more bytes
  /// are needed to tell.
  std::optional<bool> reorders_header(std::string_view text, bool sees_all) const {
    if (!layout().header_rows || layout().width < 2) return false;
    const char delimiter = layout().delimiter;
    const std::array<char, 2> cell_ends{delimiter, layout().terminator};
    const size_t end = text.find_first_of({cell_ends.data(), cell_ends.size()});
    const std::string cell = folded(text.substr(0, end));
    // Numbers that name columns, such as 0, 1 and 2, may well be values too.
    if (!cell.empty() && std::isdigit(static_cast<uint8_t>(cell.front())) != 0) return false;
    const bool is_cut = end == std::string_view::npos;
    if (is_cut ? sees_all : cell.empty()) return false;
    const std::string later_cell = delimiter + cell;
    for (const std::string& row : *layout().header_rows) {
      if (row.find(later_cell) == std::string::npos && !row.starts_with(cell)) continue;
      const std::optional<std::string_view> line = whole_line(text, sees_all);
      if (!line) return std::nullopt;
      const std::string folded_line = folded(*line);
      if (folded_line.size() != row.size()) continue;
      std::vector<std::string> ours = split_at(delimiter, folded_line);
      std::vector<std::string> theirs = split_at(delimiter, row);
      std::ranges::sort(ours);
      std::ranges::sort(theirs);
      if (ours == theirs) return true;
    }
    return false;
  }

  /// A row of totals is left out only if nothing but empty rows follows it, up to the end of the
  /// input or the header of an appended file.
  Verdict judge_totals(std::string_view text, bool sees_all) const {
    if (!layout().profile || !may_begin_with_totals_label(text)) return {};
    const std::optional<std::string_view> line = whole_line(text, sees_all);
    if (!line) return {Verdict::undecided};
    for (std::string_view rest = text.substr(line->size()); !rest.empty() || !sees_all;
         rest.remove_prefix(layout().first_line_of(rest).size())) {
      const std::optional<bool> is_empty = has_only(filler_, rest, sees_all);
      if (is_empty == true) continue;
      const std::optional<bool> is_header =
          is_empty ? repeats_header(rest, sees_all) : std::nullopt;
      if (!is_header) return {is_totals(*line) ? Verdict::undecided : Verdict::record};
      if (*is_header) break;
      return judge_before_row(*line, rest, sees_all);
    }
    if (!is_totals(*line)) return {};
    return {.kind = Verdict::no_record, .note = "its row of totals is left out"};
  }

  /// Judges a possible row of totals that is followed by another row. If that row is a footer, the
  /// input is refused. The footer cannot be left out, since a scan that starts at the footer could
  /// not tell it from a record.
  Verdict judge_before_row(std::string_view line, std::string_view rest, bool sees_all) const {
    if (!is_totals(line)) return {};
    const std::optional<std::string_view> next = whole_line(rest, sees_all);
    if (!next) return {Verdict::undecided};
    if (!is_footer(split_rows(*next, layout(), 1).front())) return {};
    return {.refusal =
                "a row of totals and a footer follow the data; remove them, as with 'head -n -2', "
                "or give --verbatim if they are records"};
  }

  bool may_begin_with_totals_label(std::string_view text) const {
    std::array<char, 10> start{};
    size_t size = 0;
    for (size_t at = 0; at < text.size() && size < start.size(); ++at) {
      const bool is_skipped =
          is_folded_away(text[at]) || (size == 0 && text[at] == layout().delimiter);
      if (!is_skipped) start[size++] = lower_letter(text[at]);
    }
    return may_be_totals_label({start.data(), size});
  }

  bool is_totals(std::string_view line) const {
    const Row row = split_rows(line, layout(), 1).front();
    return !row.is_in_quotes && layout().profile->is_totals(row);
  }

  /// Returns an offset that is known to be outside quotes. A quote between text and a separator
  /// either closes a field or is plain text. Either way, the separator is outside quotes.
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

  /// The bytes that an empty row may contain.
  std::string filler_;
};

bool leaves_row_open(std::string_view line, const Layout& layout) {
  RowParser parser(layout);
  parser.feed_all(line);
  return parser.takes_line_end();
}

}  // namespace

std::unique_ptr<Scanner> make_table_scanner(const Layout& layout) {
  return std::make_unique<TableScanner>(layout);
}

std::optional<RecordFinder> row_finder(const Layout& layout) {
  const bool may_span_lines = layout.quoted || layout.escape;
  return RecordFinder{
      .start_on = [](uint64_t line, LazyBytes& bytes) { return bytes.first_text_on(line); },
      .cuts_at_any_line = !may_span_lines && !layout.may_be_document,
      .needs_single_line_fields = may_span_lines,
      .most_lines = 1,
      .fault =
          "has a line end inside quotes or after an escape; drop --probe and --single-line-fields",
      .is_faulty = may_span_lines ? leaves_row_open : nullptr};
}

}  // namespace ladle
