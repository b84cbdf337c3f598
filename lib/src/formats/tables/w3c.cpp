// Logs that name their fields in a header of '#' lines: Zeek's format, and the W3C's extended
// format, which IIS and CloudFront write. They are read with the same code as the genomics tables.

#include "formats/genome/genome_tables.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

bool is_fields_line(std::string_view line) {
  return line.starts_with("#Fields:") || line.starts_with("#fields\t");
}

bool is_w3c(PeekStream& head, char terminator) {
  constexpr size_t kMostLines = 16;
  HeadLines lines(head, terminator);
  while (lines.number() < kMostLines &&
         head.peek(lines.offset() + 1).substr(lines.offset()) == "#") {
    if (is_fields_line(lines.next().value_or(""))) return true;
  }
  return false;
}

void sniff_w3c(Sniffing& input) {
  sniff_marked_table(input, '#');
}

/// The first record tells whether tabs or spaces separate the fields.
void take_w3c_header(HeaderReader& header) {
  take_header_lines(
      header, [](std::string_view line) { return line.starts_with('#'); }, is_fields_line);
  Layout& layout = header.layout();
  if (header.rest().peek_through(layout.terminator, kPageSize).find('\t') == std::string_view::npos)
    layout.delimiter = ' ';
}

std::string fields_defined_in(std::string_view line) {
  return std::string(is_fields_line(line) ? line : "");
}

std::vector<std::string> w3c_names(std::string_view row, const Layout& layout) {
  if (!is_fields_line(row)) return {};
  return words_of(layout.first_line_of(row).substr(std::string_view("#Fields:").size()));
}

}  // namespace

constexpr RecordFormat kW3c{.name = "w3c",
                            .make_scanner = make_marked_scanner,
                            .recognises = is_w3c,
                            .sniff = sniff_w3c,
                            .extend_header = take_w3c_header,
                            .comparable_header = pass_definitions,
                            .definition_in = fields_defined_in,
                            .finder = row_finder,
                            .column_names = w3c_names,
                            .make_column = make_genome_column};

}  // namespace ladle
