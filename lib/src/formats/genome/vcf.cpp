#include "formats/genome/genome_tables.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// The suffix says nothing: a .vcf file may as well hold vCards.
bool is_vcf(PeekStream& head, char /*terminator*/) {
  return head.starts_with("##fileformat=VCF");
}

void sniff_vcf(Sniffing& input) {
  sniff_marked_table(input, '#');
}

void take_vcf_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('#'); });
}

/// The lines that the specification gives a meaning. The others say who made the file, and when.
void pass_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    if (header.starts_with("##reference=")) {  // Its folder says only where it lay.
      const std::string_view line = header.peek_through(layout.terminator, kPageSize);
      out(line.substr(line.find_last_of("/=") + 1));
    }
    const bool is_definition = starts_with_any(
        header, {"#CHROM", "##fileformat=", "##assembly=", "##contig=", "##INFO=", "##FILTER=",
                 "##FORMAT=", "##ALT=", "##META=", "##SAMPLE=", "##PEDIGREE="});
    pass_line(header, layout, is_definition ? out : ByteConsumer());
  }
}

std::vector<std::string> vcf_names(std::string_view row, const Layout& layout) {
  return row.starts_with("#CHROM") ? fields_of(row, layout)
                                   : words_of("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT");
}

}  // namespace

constexpr RecordFormat kVcf{.name = "vcf",
                            .make_scanner = make_row_scanner,
                            .recognises = is_vcf,
                            .sniff = sniff_vcf,
                            .extend_header = take_vcf_header,
                            .essence_of_header = pass_definitions,
                            .finder = row_finder,
                            .column_names = vcf_names,
                            .make_column = make_genome_column};

}  // namespace ladle
