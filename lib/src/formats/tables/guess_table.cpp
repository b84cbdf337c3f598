// Tells a table from other lines of text, for an input whose suffix and options give no format.

#include <algorithm>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/header_rows.hpp"
#include "formats/tables/table_preview.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// Whether a row consists of short names, unlike a line of prose or of a log.
bool is_plain_names(const Row& row) {
  constexpr size_t kLongestName = 100;
  const bool is_sentence = std::ranges::any_of(row.fields, [](const std::string& field) {
    return field.size() > kLongestName ||
           (field.find(' ') != std::string::npos && field.find_last_of(".!") + 1 == field.size());
  });
  return !is_sentence &&
         (row.fields.size() > 1 || row.fields[0].find_first_of(" :#") == std::string::npos);
}

/// Whether the content alone shows a table.
bool shows_table(std::string_view text, const Layout& layout) {
  const TablePreview preview(text, layout);
  const size_t first = preview.filled().empty() ? 0 : find_header(preview);
  const Rows rows = Rows(preview.filled()).subspan(first);
  if (rows.size() < (preview.width() > 1 ? 2U : 3U) || !is_plain_names(*rows[0])) return false;
  // R writes no header field for the column of row names.
  const bool has_row_names = layout.delimiter == '\t' && rows.size() > 3 && preview.width() > 2 &&
                             rows[0]->fields.size() + 1 == preview.width();
  const auto regular = std::ranges::count_if(
      rows, [&](const Row* row) { return row->fields.size() == preview.width(); });
  if ((static_cast<size_t>(regular) + (has_row_names ? 1 : 0)) * 10 < rows.size() * 9 ||
      rows[0]->fields.size() + (has_row_names ? 1 : 0) != preview.width())
    return false;
  // "Starting, please wait" above "10:00:00,123 up" is not a table: a space follows the comma in
  // only one of the rows.
  if (preview.width() > 1 && rows[0]->fields[1].starts_with(' ') &&
      !rows[1]->fields.back().empty() && !rows[1]->fields.back().starts_with(' '))
    return false;
  if (preview.width() == 1 && ColumnKinds::of(rows.subspan(1), 0).texts > 0) return false;
  const auto spans_lines = [&](const Row* row) {
    return row->is_complete && text.find(layout.terminator, row->begin) + 1 < row->end;
  };
  const bool has_quoted_lines = preview.width() > 1 && !layout.spaced &&
                                std::ranges::any_of(rows, spans_lines) &&
                                std::ranges::none_of(preview.rows(), &Row::is_malformed);
  const FirstRow verdict = judge_first_row(*rows[0], rows.subspan(1));
  const bool has_words = has_text(*rows[0]);
  // If the first row has years that may be names, the input counts as a table. It is then refused
  // as ambiguous, just as it would be if its suffix said that it is a table.
  const bool may_have_years = verdict == FirstRow::in_doubt && has_words &&
                              could_be_names(*rows[0]) &&
                              std::ranges::any_of(rows[0]->fields, is_year);
  return has_quoted_lines || may_have_years ||
         (verdict == FirstRow::surely_names && (has_words || preview.width() > 2));
}

/// Returns the complete lines of the first page. If the first line may be a row of names, the
/// result is extended to at least four lines, within kHeadBytes.
std::string_view first_lines(const Sniffing& input) {
  const char terminator = input.layout.terminator;
  size_t size = input.first_page().size();
  const std::string_view line = input.layout.first_line_of(input.first_page());
  if (line.find_first_of(",;|\t") != std::string_view::npos &&
      !std::isdigit(static_cast<uint8_t>(trimmed(line).empty() ? '0' : trimmed(line)[0]))) {
    HeadLines lines(input.head, terminator);
    while (lines.number() < 4 && lines.offset() < kHeadBytes && lines.next()) {
    }
    size = std::max(size, std::min(lines.offset(), kHeadBytes));
  }
  const std::string_view text = input.head.peek(size);
  return size < kPageSize ? text : text.substr(0, text.rfind(terminator) + 1);
}

}  // namespace

const RecordFormat* guess_table(Sniffing& input, bool has_columns) {
  std::string_view text = first_lines(input);
  const Layout* first_input = input.first;
  if (first_input != nullptr && first_input->header_rows) {
    const bool has_same_header =
        std::ranges::count(*first_input->header_rows, folded(input.layout.first_line_of(text))) > 0;
    if (has_same_header || (!first_input->names_offset && input.suffix.empty()))
      return first_input->format;
  }
  while (text.starts_with("# ") || text.starts_with("##") || text.starts_with("sep=")) {
    text.remove_prefix(input.layout.first_line_of(text).size());
  }
  Layout table = input.layout;
  table.quoted = true;
  table.delimiter = best_delimiter(text, table);
  if (table.delimiter == '\t') table.quoted = has_quoted_fields(text, table);
  table.spaced = has_spaces_after_separators(TablePreview(text, table));
  if (!has_columns && !shows_table(text, table)) return nullptr;
  return table.delimiter == '\t' ? &kTsv : &kCsv;
}

}  // namespace ladle
