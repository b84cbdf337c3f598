#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/header_rows.hpp"
#include "formats/tables/table_preview.hpp"
#include "formats/tables/table_profile.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// The lines at the top of the input that are clearly not rows.
struct Preamble {
  size_t bytes = 0;
  std::optional<char> delimiter;
  size_t sep_line_end = 0;
  /// The last comment, which may hold the names of the columns.
  std::string comment;
  size_t comment_begin = 0;
};

Preamble read_preamble(PeekStream& head, const Layout& layout, std::optional<uint64_t> most_lines) {
  Preamble preamble;
  HeadLines lines(head, layout.terminator);
  while (!most_lines || lines.number() < *most_lines) {
    const std::optional<std::string_view> line = lines.next();
    if (!line || lines.is_cut()) break;
    const std::string_view bare =
        line->starts_with('"') ? line->substr(1, line->size() - 2) : *line;
    if (lines.number() == 1 && bare.size() == 5 && lower_case(bare).starts_with("sep=")) {
      preamble.delimiter = bare.back();
      preamble.sep_line_end = lines.offset();
    } else if (line->starts_with('#')) {
      preamble.comment = *line;
      preamble.comment_begin = preamble.bytes;
    } else if (!most_lines && !trimmed(*line).empty()) {
      break;
    }
    preamble.bytes = lines.offset();
  }
  return preamble;
}

bool is_numbers_alone(const Row& row) {
  return !could_be_names(row) && !has_text(row);
}

/// Whether the comment holds the column names. `has_names` means that the user has said that there
/// is a header, so even a row of numbers below the comment may be that header.
bool comment_is_header(const std::string& comment, const TablePreview& preview,
                       const Layout& layout, bool has_names) {
  if (comment.empty()) return false;
  if (preview.filled().empty()) return true;
  const std::vector<std::string> fields = split_rows(comment, layout, 1)[0].fields;
  if (fields.size() != preview.width() || comment.find(": ") != std::string::npos) return false;
  // numpy.savetxt writes the names as a comment. A row of only numbers is not the names, so the
  // comment is, however it is spaced.
  if (!has_names && is_numbers_alone(*preview.filled()[0])) return true;
  const auto is_prose = [](std::string_view field) { return field.starts_with(' '); };
  if (preview.width() == 1 || std::ranges::any_of(fields, is_prose)) return false;
  return !could_be_names(*preview.filled()[0]) ||
         (!comment.starts_with("# ") && !is_names(preview, 0));
}

/// Returns a tab, with one exception: only the file's name says TSV, the text has no tab, and
/// another separator divides a row of names and all other rows evenly.
char delimiter_of_tsv(std::string_view text, Layout layout) {
  if (!layout.is_guessed || text.find('\t') != std::string_view::npos) return '\t';
  layout.delimiter = best_delimiter(text, layout);
  const TablePreview preview(text, layout);
  return preview.regularity() == 1 && is_names(preview, 0) ? layout.delimiter : '\t';
}

size_t width_with_escapes(std::string_view text, Layout layout) {
  layout.escape = '\\';
  return TablePreview(text, layout).width();
}

/// Classifies the first rows of a table as titles, names, units or data, and finds their offsets.
class TableHead {
 public:
  TableHead(Sniffing& input, const Preamble& preamble, std::string text)
      : input_(input), preamble_(preamble), text_(std::move(text)), preview_(text_, input.layout) {}

  /// Determines the header's extent, unless the options give it. Also sets the members of the
  /// layout that the scanner needs.
  void settle() {
    Layout& layout = input_.layout;
    layout.width = static_cast<uint32_t>(text_.find('\\') == std::string::npos
                                             ? preview_.width()
                                             : width_with_escapes(text_, layout));
    const Rows rows = input_.is_header_given() ? rows_after_given_header() : find_extent();
    std::vector<const Row*> records;
    std::vector<const Row*> first_file;
    for (const Row* row : rows) {
      if (std::ranges::count(header_rows_, line_of(*row)) == 0) {
        records.push_back(row);
      } else if (first_file.empty()) {
        first_file = records;
      }
    }
    if (first_file.empty()) first_file = records;
    const bool is_whole = text_.size() < kHeadBytes && first_file.size() == records.size() &&
                          (preview_.rows().empty() || preview_.rows().back().end == text_.size());
    layout.profile =
        std::make_shared<TableProfile>(records, first_file, is_whole, layout.delimiter);
    layout.header_rows = std::make_shared<std::vector<std::string>>(std::move(header_rows_));
  }

 private:
  std::string line_of(const Row& row) const {
    return folded(input_.layout.first_line_of(std::string_view(text_).substr(row.begin)));
  }

  /// Remembers the header lines in `text`, which may recur where files were concatenated. A table
  /// with a single column remembers none, since a title could equal one of its values.
  void remember_lines(std::string_view text) {
    while (!text.empty() && preview_.width() > 1 && header_rows_.size() < kMostTitleRows) {
      const std::string_view line = input_.layout.first_line_of(text);
      const Row row = split_rows(line, input_.layout, 1).front();
      const bool is_like_data = row.fields.size() >= preview_.width() && !could_be_names(row);
      if (!row.is_empty() && !is_like_data) header_rows_.push_back(folded(line));
      text.remove_prefix(line.size());
    }
  }

  Rows rows_after_given_header() {
    const InputOptions& options = input_.options;
    const Rows rows = preview_.filled();
    const bool has_names = options.header_lines > 0U && !rows.empty();
    if (!has_names) return rows;
    remember_lines(input_.head.peek(preamble_.bytes));
    if (could_be_names(*rows.front())) header_rows_.push_back(line_of(*rows.front()));
    return rows.subspan(1);
  }

  /// Returns the rows below the header.
  Rows find_extent() {
    const Rows rows = preview_.filled();
    HeaderExtent& header = input_.header;
    if (comment_is_header(preamble_.comment, preview_, input_.layout,
                          input_.options.header == true)) {
      header = {preamble_.comment_begin, 1};
      remember_lines(input_.head.peek(preamble_.comment_begin));
      header_rows_.push_back(folded(preamble_.comment));
      return rows;
    }
    if (rows.empty()) {
      header = {preamble_.bytes, 1};
      return rows;
    }
    size_t first = find_header(preview_);
    const bool has_names = is_names_row(*rows[first], rows.subspan(first + 1));
    // If the table has no names, a short first row that begins with a number, like the data, is not
    // a title.
    if (!has_names && is_numeric(rows[0]->fields[0]) && is_numeric(rows[first]->fields[0]))
      first = 0;
    if (!has_names && first > 0) refuse_if_like_data(*rows[first - 1], *rows[first]);
    const size_t title_bytes = first > 0 || has_names ? rows[first]->begin : 0;
    header = {preamble_.bytes + title_bytes, has_names ? 1U : 0U};
    remember_lines(input_.head.peek(header.bytes));
    if (!has_names) return rows.subspan(first);

    if (is_repeatable_) header_rows_.push_back(line_of(*rows[first]));
    return take_unit_rows(*rows[first], rows.subspan(first + 1));
  }

  /// "Alice,," directly above "Bob,3,4" is as likely to be a row without values as to be a title.
  void refuse_if_like_data(const Row& title, const Row& data) const {
    if (title.end < data.begin || title.fields.size() != data.fields.size() ||
        kind_of_cell(title.fields[0]) != kind_of_cell(data.fields[0])) {
      return;
    }
    input_.refuse(fmt::format(
        "{} could be a title, or a row that lacks its values; give --header-lines {} for a title, "
        "or --no-header for a row",
        quote(title.fields[0]), lines_through(title)));
  }

  std::ptrdiff_t lines_through(const Row& row) const {
    return std::ranges::count(input_.head.peek(preamble_.bytes + row.end),
                              input_.layout.terminator);
  }

  bool is_names_row(const Row& row, Rows below) {
    const Layout* first_input =
        input_.first != nullptr && input_.first->header_rows ? input_.first : nullptr;
    if (first_input != nullptr && std::ranges::count(*first_input->header_rows, line_of(row)) > 0)
      return true;
    const FirstRow verdict = judge_first_row(row, below);
    is_repeatable_ = verdict != FirstRow::data || could_be_names(row);
    if (input_.options.header == true || verdict == FirstRow::surely_names) return true;
    if (first_input != nullptr) return first_input->names_offset && verdict != FirstRow::data;
    if (verdict != FirstRow::in_doubt) return verdict == FirstRow::names;
    const std::string_view line =
        input_.layout.first_line_of(std::string_view(text_).substr(row.begin));
    input_.refuse(fmt::format(
        "its first row, {}, could be names or data; give -H for names, or --no-header for data",
        quote(trimmed(line))));
  }

  Rows take_unit_rows(const Row& names, Rows below) {
    const auto [count, is_in_doubt] = input_.options.verbatim ? UnitRows() : find_unit_rows(below);
    if (is_in_doubt) {
      input_.refuse(fmt::format(
          "the row under its names has words above numbers, so it could be units or data; give "
          "--header-lines {} for units, or --header-lines {} for data",
          lines_through(*below[count - 1]), lines_through(names)));
    }
    if (count == 0) return below;
    for (const Row& row : preview_.rows()) {
      if (row.begin >= names.end && row.end <= below[count - 1]->end)
        ++input_.header.rows_below_names;
    }
    for (const Row* row : below.first(count)) header_rows_.push_back(line_of(*row));
    return below.subspan(count);
  }

  Sniffing& input_;
  const Preamble& preamble_;
  std::string text_;
  TablePreview preview_;
  std::vector<std::string> header_rows_;
  /// False if -H has declared a header that looks like the data, and so may recur as a record.
  bool is_repeatable_ = true;
};

}  // namespace

void sniff_table(Sniffing& input) {
  PeekStream& head = input.head;
  const InputOptions& options = input.options;
  Layout& layout = input.layout;
  std::optional<uint64_t> lines_above_names;
  if (options.header_lines) lines_above_names = std::max<uint64_t>(*options.header_lines, 1) - 1;
  Preamble preamble = read_preamble(head, layout, lines_above_names);
  // If the input consists only of lines that start with '#', these are rows and not comments.
  if (preamble.comment_begin > 0 && head.peek(preamble.bytes + 1).size() == preamble.bytes &&
      !head.starts_with("##") && !head.starts_with("# ")) {
    preamble = {};
  }
  const std::string_view text = head.peek(preamble.bytes + kHeadBytes).substr(preamble.bytes);

  layout.quoted = true;
  if (options.delimiter || preamble.delimiter) {
    layout.delimiter = options.delimiter ? *options.delimiter : preamble.delimiter.value_or(',');
  } else {
    layout.delimiter =
        layout.format == &kTsv ? delimiter_of_tsv(text, layout) : best_delimiter(text, layout);
  }
  if (layout.format == &kTsv &&
      (options.delimiter || preamble.delimiter || layout.delimiter == '\t'))
    layout.quoted = has_quoted_fields(text, layout);
  if (options.header == false) input.header.bytes = preamble.sep_line_end;
  layout.spaced =
      layout.delimiter != ' ' && has_spaces_after_separators(TablePreview(text, layout));
  TableHead(input, preamble, std::string(text)).settle();
  if (input.is_header_given()) return;
  const uint64_t other_lines =
      input.header.rows_below_names +
      static_cast<uint64_t>(std::ranges::count(head.peek(input.header.bytes), layout.terminator));
  if (other_lines == 0) return;
  input.monitor.note_about(input.name,
                           fmt::format("its header includes {} of titles, comments or units",
                                       counted(other_lines, "line")));
}

}  // namespace ladle
