#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/table_preview.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

constexpr size_t kMostTitleRows = 90;

/// Numbers, dates and times: digits with their usual punctuation.
bool is_numeric(std::string_view field) {
  const size_t digit = field.find_first_of("0123456789");
  return digit != std::string_view::npos && field.find_first_not_of("+-. $") == digit &&
         field.find_first_not_of("0123456789+-.,:/%$ eET") == std::string_view::npos;
}

bool has_number(const Row& row) {
  return std::ranges::any_of(row.fields, is_numeric);
}

/// Years are numbers that often name columns.
bool could_be_names(const Row& row) {
  return std::ranges::none_of(row.fields, [](const std::string& field) {
    const bool is_year = field.size() == 4 && (field.starts_with("19") || field.starts_with("20"));
    return is_numeric(field) && !is_year;
  });
}

/// Whether row `index` is words above numbers.
bool is_names(const TablePreview& preview, size_t index) {
  const auto& rows = preview.filled();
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

bool is_numbers_alone(const Row& row) {
  return !could_be_names(row) && std::ranges::all_of(row.fields, [](const std::string& field) {
    const std::string word = lower_case(trimmed(field));
    return is_numeric(field) || word.empty() || is_among(word, "nan -nan inf -inf na");
  });
}

/// With `has_names`, the user has said that there is a header, so even numbers may be one.
bool comment_is_header(const std::string& comment, const TablePreview& preview,
                       const Layout& layout, bool has_names) {
  if (comment.empty()) return false;
  if (preview.filled().empty()) return true;
  const std::vector<std::string> fields = split_rows(comment, layout, 1)[0].fields;
  if (fields.size() != preview.width() || comment.find(": ") != std::string::npos) return false;
  // As numpy.savetxt writes it. Numbers alone are no names, however the comment is spaced.
  if (!has_names && is_numbers_alone(*preview.filled()[0])) return true;
  const auto is_prose = [](std::string_view field) { return field.starts_with(' '); };
  if (preview.width() == 1 || std::ranges::any_of(fields, is_prose)) return false;
  return !could_be_names(*preview.filled()[0]) ||
         (!comment.starts_with("# ") && !is_names(preview, 0));
}

/// Which of the filled rows is the header. Those above it are titles.
size_t find_header(const TablePreview& preview) {
  const auto& rows = preview.filled();
  if (preview.width() == 1) return 0;
  bool is_set_apart = false;
  for (size_t index = 0; index < std::min(rows.size(), kMostTitleRows); ++index) {
    const Row& row = *rows[index];
    const size_t width = row.fields.size();
    const bool gap_follows = index + 1 < rows.size() && rows[index + 1]->begin > row.end;
    // A spreadsheet pads its title with separators. One field too few is a header over row names.
    const bool is_padded =
        width > 1 && std::all_of(row.fields.begin() + 1, row.fields.end(),
                                 [](const auto& field) { return field.empty(); });
    const bool is_narrow = width == 1 || width + 1 < preview.width();
    if (!is_padded && !is_narrow && !(gap_follows && is_names(preview, index + 1))) {
      const auto below = std::span(rows).subspan(index);
      const auto regular = std::ranges::count_if(
          below, [&](const Row* other) { return other->fields.size() == preview.width(); });
      if (static_cast<size_t>(regular) * 4 < below.size() * 3) return 0;
      // One word above rows of text is more likely the name of a single column than a title.
      const bool is_one_word = index == 1 && rows[0]->fields[0].find(' ') == std::string::npos;
      return is_set_apart || is_names(preview, index) || (could_be_names(row) && !is_one_word)
                 ? index
                 : 0;
    }
    is_set_apart = gap_follows || (is_padded && (width > 2 || row.fields[0].empty()));
  }
  return 0;
}

/// Whether row `index` has words over columns that hold numbers in the next three rows.
bool is_second_header_row(const TablePreview& preview, size_t index) {
  const auto& rows = preview.filled();
  if (index + 3 >= rows.size() || has_number(*rows[index])) return false;
  const auto below = std::span(rows).subspan(index + 1, 3);
  for (size_t column = 0; column < rows[index]->fields.size(); ++column) {
    const auto holds_number = [&](const Row* row) {
      return column < row->fields.size() && is_numeric(row->fields[column]);
    };
    if (!rows[index]->fields[column].empty() && std::ranges::all_of(below, holds_number))
      return true;
  }
  return false;
}

bool looks_like_data(const TablePreview& preview, size_t index) {
  const auto& rows = preview.filled();
  if (index >= rows.size() || !has_number(*rows[index]) || is_names(preview, index)) return false;
  return index + 1 == rows.size() ||
         std::ranges::equal(rows[index]->fields, rows[index + 1]->fields, {}, is_numeric,
                            is_numeric);
}

size_t width_with_escapes(std::string_view text, Layout layout) {
  layout.escape = '\\';
  return TablePreview(text, layout).width();
}

bool looks_like_table(std::string_view text, const Layout& layout) {
  Layout table = layout;
  table.quoted = true;
  text = text.substr(0, text.rfind(layout.terminator) + 1);
  table.delimiter = best_delimiter(text, table);
  const TablePreview preview(text, table);
  const auto& rows = preview.filled();
  if (rows.size() < 3 || preview.regularity() < 0.9 || rows[0]->fields.size() != preview.width()) {
    return false;
  }
  const auto spans_lines = [&](const Row* row) {
    return row->is_complete && text.find(layout.terminator, row->begin) + 1 < row->end;
  };
  const auto is_name = [](const std::string& field) {
    return !field.empty() && field.find_first_of(" 0123456789") == std::string::npos;
  };
  return is_names(preview, 0) || std::ranges::any_of(rows, spans_lines) ||
         std::ranges::all_of(rows[0]->fields, is_name);
}

}  // namespace

void sniff_table(Sniffing& input) {
  PeekStream& head = input.head;
  const InputOptions& options = input.options;
  Layout& layout = input.layout;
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
    layout.delimiter = layout.format == &kTsv ? '\t' : best_delimiter(text, layout);
  }
  if (layout.format == &kTsv) layout.quoted = has_quoted_fields(text, layout);
  if (options.header == false) input.header.bytes = preamble.sep_line_end;
  const TablePreview preview(text, layout);
  layout.width = static_cast<uint32_t>(text.find('\\') == std::string_view::npos
                                           ? preview.width()
                                           : width_with_escapes(text, layout));
  if (input.is_header_given()) return;

  const bool in_comment =
      comment_is_header(preamble.comment, preview, layout, options.header == true);
  const size_t index = in_comment ? 0 : find_header(preview);
  const size_t row_begin = preview.filled().empty() ? 0 : preview.filled()[index]->begin;
  input.header = {in_comment ? preamble.comment_begin : preamble.bytes + row_begin, 1};
  if (input.header.bytes > 0) {
    const auto above =
        static_cast<uint64_t>(std::ranges::count(head.peek(input.header.bytes), layout.terminator));
    input.context.note_about(input.name,
                             fmt::format("{} above the column names {} kept with the header; if "
                                         "that is wrong, give --header-lines",
                                         counted(above, "line"), above == 1 ? "is" : "are"));
  }
  if (!in_comment && !options.header && looks_like_data(preview, index)) {
    input.context.note_about(
        input.name,
        fmt::format(
            "the first row looks like data, but is taken as the header; settle it with {} or -H",
            input.header.bytes > 0 ? "--header-lines" : "--no-header"));
  } else if (input.header.bytes == 0 && !in_comment && preview.width() > 1 &&
             is_second_header_row(preview, 1)) {
    input.context.note_about(input.name,
                             "the second row looks like units or names, but counts as a record; "
                             "settle it with --header-lines 2 or --header-lines 1");
  }
}

void note_if_table(Sniffing& input) {
  if (!looks_like_table(input.head.peek_some().substr(0, kPageSize), input.layout)) return;
  input.context.note_about(input.name,
                           "this looks like a table, but is read as lines with no header; settle "
                           "it with -f csv, -f tsv or -f lines");
}

}  // namespace ladle
