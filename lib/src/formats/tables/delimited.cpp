#include <fmt/core.h>

#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/cells.hpp"
#include "formats/tables/row_parser.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// A table's line end is the first line end outside quotes. Old Mac spreadsheets end rows with CR,
/// but end lines within a field with LF.
void reconsider_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  bool in_quotes = false;
  for (size_t at = 0; at + 2 < line.size(); ++at) {
    in_quotes ^= line[at] == '"';
    if (line[at] != '\r' || line[at + 1] == '\r' || in_quotes) continue;
    layout.terminator = '\r';
    layout.crlf = false;
    return;
  }
}

void sniff_delimited(Sniffing& input) {
  reconsider_line_end(input.head, input.layout);
  input.layout.escape = input.options.escape;
  sniff_table(input);
}

/// Passes on the row of names and the header rows below it, normalised by `folded`. The titles
/// above the names are left out.
void pass_names(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  if (!layout.names_offset) return;
  header.skip(*layout.names_offset);
  pass_bytes(header, UINT64_MAX, [&](std::string_view fragment) { out(folded(fragment)); });
}

std::string describe_table(const Layout& layout) {
  return fmt::format("{} separated by {}", layout.format->name, quote({&layout.delimiter, 1}));
}

constexpr RecordFormat delimited(std::string_view name, std::string_view suffixes) {
  return {.name = name,
          .suffixes = suffixes,
          .make_scanner = make_table_scanner,
          .rules = 2,
          .sniff = sniff_delimited,
          .comparable_header = pass_names,
          .finder = row_finder,
          .column_names = fields_of,
          .make_column = make_table_column,
          .make_audit = make_row_audit,
          .describe = describe_table,
          .takes_delimiter = true};
}

}  // namespace

std::vector<std::string> fields_of(std::string_view row, const Layout& layout) {
  return row.empty() ? std::vector<std::string>() : split_rows(row, layout, 1).front().fields;
}

constexpr RecordFormat kCsv = delimited("csv", ".csv .psv");
constexpr RecordFormat kTsv = delimited("tsv", ".tsv .tab");

}  // namespace ladle
