#include "formats/sniff_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/grid.hpp"
#include "formats/head_lines.hpp"

namespace ladle {
namespace {

constexpr size_t kMostTitleRows = 90;

/// Numbers, dates and times: digits with their usual punctuation.
bool is_numeric(std::string_view cell) {
  const size_t digit = cell.find_first_of("0123456789");
  return digit != std::string_view::npos && cell.find_first_not_of("+-. $") == digit &&
         cell.find_first_not_of("0123456789+-.,:/%$ eET") == std::string_view::npos;
}

bool has_number(const Row& row) {
  return std::ranges::any_of(row.cells, is_numeric);
}

/// Years are numbers that often name columns.
bool could_be_names(const Row& row) {
  return std::ranges::none_of(row.cells, [](const std::string& cell) {
    const bool is_year = cell.size() == 4 && (cell.starts_with("19") || cell.starts_with("20"));
    return is_numeric(cell) && !is_year;
  });
}

/// Whether row `index` is words above numbers.
bool is_names(const Grid& grid, size_t index) {
  const auto& rows = grid.filled();
  return index + 1 < rows.size() && could_be_names(*rows[index]) &&
         !could_be_names(*rows[index + 1]);
}

/// The lines at the top that are plainly no rows.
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

bool comment_is_header(const std::string& comment, const Grid& grid, const Layout& layout) {
  if (comment.empty()) return false;
  if (grid.filled().empty()) return true;
  const std::vector<std::string> cells = split_rows(comment, layout, 1)[0].cells;
  const auto is_prose = [](std::string_view cell) {
    return cell.starts_with(' ') || cell.find(": ") != std::string_view::npos;
  };
  if (grid.width() == 1 || cells.size() != grid.width() || std::ranges::any_of(cells, is_prose))
    return false;
  return !could_be_names(*grid.filled()[0]) || (!comment.starts_with("# ") && !is_names(grid, 0));
}

/// Which of the filled rows is the header. Those above it are titles.
size_t find_header(const Grid& grid) {
  const auto& rows = grid.filled();
  if (grid.width() == 1) return 0;
  bool is_set_apart = false;
  for (size_t index = 0; index < std::min(rows.size(), kMostTitleRows); ++index) {
    const Row& row = *rows[index];
    const size_t width = row.cells.size();
    const bool gap_follows = index + 1 < rows.size() && rows[index + 1]->begin > row.end;
    // A spreadsheet pads its title with separators. One cell too few is a header over row names.
    const bool is_padded = width > 1 && std::all_of(row.cells.begin() + 1, row.cells.end(),
                                                    [](const auto& cell) { return cell.empty(); });
    const bool is_narrow = width == 1 || width + 1 < grid.width();
    if (!is_padded && !is_narrow && !(gap_follows && is_names(grid, index + 1))) {
      const auto below = std::span(rows).subspan(index);
      const auto regular = std::ranges::count_if(
          below, [&](const Row* other) { return other->cells.size() == grid.width(); });
      if (static_cast<size_t>(regular) * 4 < below.size() * 3) return 0;
      // One word above rows of text is more likely the name of a single column than a title.
      const bool is_one_word = index == 1 && rows[0]->cells[0].find(' ') == std::string::npos;
      return is_set_apart || is_names(grid, index) || (could_be_names(row) && !is_one_word) ? index
                                                                                            : 0;
    }
    is_set_apart = gap_follows || (is_padded && (width > 2 || row.cells[0].empty()));
  }
  return 0;
}

/// Whether row `index` has words over columns that hold numbers in the next three rows.
bool is_second_header_row(const Grid& grid, size_t index) {
  const auto& rows = grid.filled();
  if (index + 3 >= rows.size() || has_number(*rows[index])) return false;
  const auto below = std::span(rows).subspan(index + 1, 3);
  for (size_t column = 0; column < rows[index]->cells.size(); ++column) {
    const auto holds_number = [&](const Row* row) {
      return column < row->cells.size() && is_numeric(row->cells[column]);
    };
    if (!rows[index]->cells[column].empty() && std::ranges::all_of(below, holds_number))
      return true;
  }
  return false;
}

bool looks_like_data(const Grid& grid, size_t index) {
  const auto& rows = grid.filled();
  if (index >= rows.size() || !has_number(*rows[index]) || is_names(grid, index)) return false;
  return index + 1 == rows.size() ||
         std::ranges::equal(rows[index]->cells, rows[index + 1]->cells, {}, is_numeric, is_numeric);
}

}  // namespace

void sniff_table(PeekStream& head, const std::string& name, const InputOptions& options,
                 Context& context, Sniffed& sniffed) {
  Layout& layout = sniffed.layout;
  const bool is_given = options.header_lines || options.header_bytes || options.header == false;
  std::optional<uint64_t> lines_above_names;
  if (options.header_lines) lines_above_names = std::max<uint64_t>(*options.header_lines, 1) - 1;
  Preamble preamble = read_preamble(head, layout, lines_above_names);
  // If nothing but comments came, it is the rows that start with '#'.
  if (preamble.comment_begin > 0 && head.peek(preamble.bytes + 1).size() == preamble.bytes &&
      !head.starts_with("##") && !head.starts_with("# ")) {
    preamble = {};
  }
  const std::string_view text = head.peek(preamble.bytes + kHeadBytes).substr(preamble.bytes);

  layout.quoted = true;
  if (options.delimiter || preamble.delimiter) {
    layout.delimiter = options.delimiter ? *options.delimiter : preamble.delimiter.value_or(',');
  } else {
    layout.delimiter = layout.format == Format::tsv ? '\t' : best_delimiter(text, layout);
  }
  if (layout.format == Format::tsv) layout.quoted = has_quoted_cells(text, layout);
  if (options.header == false) sniffed.header.bytes = preamble.sep_line_end;
  if (is_given) return;

  const Grid grid(text, layout);
  const bool in_comment = comment_is_header(preamble.comment, grid, layout);
  const size_t index = in_comment ? 0 : find_header(grid);
  const size_t row_begin = grid.filled().empty() ? 0 : grid.filled()[index]->begin;
  sniffed.header = {in_comment ? preamble.comment_begin : preamble.bytes + row_begin, 1};
  if (sniffed.header.bytes > 0) {
    const auto above = static_cast<uint64_t>(
        std::ranges::count(head.peek(sniffed.header.bytes), layout.terminator));
    context.note_about(name, fmt::format("{} above the column names {} kept with the header; if "
                                         "that is wrong, give --header-lines",
                                         counted(above, "line"), above == 1 ? "is" : "are"));
  }
  if (!in_comment && !options.header && looks_like_data(grid, index)) {
    context.note_about(
        name,
        fmt::format(
            "the first row looks like data, but is taken as the header; settle it with {} or -H",
            sniffed.header.bytes > 0 ? "--header-lines" : "--no-header"));
  } else if (sniffed.header.bytes == 0 && !in_comment && grid.width() > 1 &&
             is_second_header_row(grid, 1)) {
    context.note_about(name,
                       "the second row looks like units or names, but counts as a record; "
                       "settle it with --header-lines 2 or --header-lines 1");
  }
}

bool looks_like_table(std::string_view text, const Layout& layout) {
  Layout table = layout;
  table.quoted = true;
  text = text.substr(0, text.rfind(layout.terminator) + 1);
  table.delimiter = best_delimiter(text, table);
  const Grid grid(text, table);
  const auto& rows = grid.filled();
  if (rows.size() < 3 || grid.regularity() < 0.9 || rows[0]->cells.size() != grid.width()) {
    return false;
  }
  const auto spans_lines = [&](const Row* row) {
    return row->is_complete && text.find(layout.terminator, row->begin) + 1 < row->end;
  };
  const auto is_name = [](const std::string& cell) {
    return !cell.empty() && cell.find_first_of(" 0123456789") == std::string::npos;
  };
  return is_names(grid, 0) || std::ranges::any_of(rows, spans_lines) ||
         std::ranges::all_of(rows[0]->cells, is_name);
}

}  // namespace ladle
