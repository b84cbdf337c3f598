#include "formats/tables/table_preview.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "formats/head_lines.hpp"
#include "formats/numbers.hpp"

namespace ladle {
namespace {

/// Scores how well the preview's separator fits. A separator that splits the first rows like the
/// other rows beats one that recurs only in the data, such as a decimal comma.
double score_of(const TablePreview& preview) {
  if (preview.regularity() == 0) return 0;
  const auto first =
      std::span(preview.filled()).first(std::min<size_t>(preview.filled().size(), 2));
  const bool fits_top = std::ranges::all_of(
      first, [&](const Row* row) { return row->fields.size() == preview.width(); });
  const bool is_malformed = std::ranges::any_of(preview.rows(), &Row::is_malformed);
  return preview.regularity() + (fits_top ? 0.5 : 0) - (is_malformed ? 0.1 : 0);
}

/// Whether the text is a single column: a name above numbers such as 10,50.
bool is_column_with_decimal_commas(std::string_view text, Layout layout) {
  layout.delimiter = ';';
  const TablePreview preview(text, layout);
  const auto& rows = preview.filled();
  if (preview.width() > 1 || rows.size() < 3 || rows[0]->has_quoted_field) return false;
  const auto has_comma = [](const Row* row) {
    return row->fields[0].find(',') != std::string::npos;
  };
  const auto is_number = [](const Row* row) {
    return !row->has_quoted_field && std::ranges::count(row->fields[0], ',') <= 1 &&
           read_number(row->fields[0], DecimalMark::comma).has_value();
  };
  return !has_comma(rows[0]) && std::all_of(rows.begin() + 1, rows.end(), is_number);
}

}  // namespace

TablePreview::TablePreview(std::string_view text, const Layout& layout, size_t most_rows)
    : rows_(split_rows(text, layout, most_rows)) {
  if (rows_.size() > 1 && !rows_.back().is_complete && text.size() >= kHeadBytes) rows_.pop_back();
  std::map<size_t, size_t> widths;
  for (const Row& row : rows_) {
    if (!row.is_empty()) ++widths[filled_.emplace_back(&row)->fields.size()];
  }
  for (const auto& [width, rows] : widths) {
    if (width > 1 && rows >= regular_rows_)
      std::tie(width_, regular_rows_) = std::pair(width, rows);
  }
}

double TablePreview::regularity() const {
  if (filled_.empty()) return 0;
  return static_cast<double>(regular_rows_) / static_cast<double>(filled_.size());
}

char best_delimiter(std::string_view text, Layout layout) {
  char best = ',';
  double best_score = 0.4;
  for (const char candidate : {'\t', ';', '|', ','}) {  // The one rarer in text wins a tie.
    if (text.find(candidate) == std::string_view::npos) continue;
    layout.delimiter = candidate;
    if (const double score = score_of(TablePreview(text, layout)); score > best_score) {
      std::tie(best, best_score) = std::pair(candidate, score);
    }
  }
  const bool has_commas = best == ',' && text.find(',') != std::string_view::npos;
  return has_commas && is_column_with_decimal_commas(text, layout) ? ';' : best;
}

bool has_quoted_fields(std::string_view text, Layout layout) {
  if (text.find('"') == std::string_view::npos) return false;
  layout.quoted = false;
  const TablePreview plain(text, layout, text.size());
  layout.quoted = true;
  const TablePreview quoted(text, layout, text.size());
  const auto is_broken = [](const Row& row) { return row.is_malformed || row.is_in_quotes; };
  if (std::ranges::any_of(quoted.rows(), is_broken)) return false;
  // A spreadsheet quotes either all text or the fields that need quotes. Free text has only an
  // occasional quotation.
  const auto needs_quotes = [](const Row& row) {
    return row.has_quoted_field && std::ranges::any_of(row.fields, [](const std::string& field) {
             return field.find_first_of("\t\r\n\",") != std::string::npos;
           });
  };
  const auto with_quotes =
      static_cast<size_t>(std::ranges::count_if(quoted.rows(), &Row::has_quoted_field));
  if (with_quotes * 4 < quoted.filled().size() && std::ranges::none_of(quoted.rows(), needs_quotes))
    return false;
  // Two unrelated quotes can look like one field of several lines. In that case every line is a
  // full row when quotes are ignored.
  const bool joins_lines = quoted.filled().size() < plain.filled().size();
  return joins_lines ? plain.regularity() < 1 : quoted.regularity() >= plain.regularity();
}

bool has_spaces_after_separators(const TablePreview& preview) {
  const auto is_spaced = [](const Row* row) {
    return row->fields.size() > 1 && row->fields[1].starts_with(' ') &&
           std::all_of(row->fields.begin() + 2, row->fields.end(), [](const std::string& field) {
             return field.empty() || field.starts_with(' ');
           });
  };
  const auto& rows = preview.filled();
  const auto spaced = static_cast<size_t>(std::ranges::count_if(rows, is_spaced));
  return spaced > 0 && (spaced * 2 > rows.size() ||
                        (is_spaced(rows[0]) && rows[0]->fields.size() >= preview.width()));
}

}  // namespace ladle
