#include "formats/genome/genome_tables.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// The suffix says nothing: a .vcf file may as well hold vCards.
bool is_vcf(PeekStream& head, char /*terminator*/) {
  return head.starts_with("##fileformat=VCF");
}

void take_vcf_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('#'); });
}

/// The lines that the specification gives a meaning. The others say who made the file, and when.
void pass_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  pass_lines_with({"#CHROM", "##fileformat=", "##reference=", "##assembly=", "##contig=", "##INFO=",
                   "##FILTER=", "##FORMAT=", "##ALT=", "##META=", "##SAMPLE=", "##PEDIGREE="},
                  header, layout, out);
}

std::vector<std::string> vcf_names(std::string_view row, const Layout& layout) {
  return row.starts_with("#CHROM") ? fields_of(row, layout)
                                   : words_of("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT");
}

std::unique_ptr<RecordAudit> make_vcf_audit(const AuditSetting& setting) {
  return make_start_audit(setting, [](std::string_view start) {
    return start.starts_with('#') ? kStrayHeaderNote : "";
  });
}

}  // namespace

constexpr RecordFormat kVcf{.name = "vcf",
                            .make_scanner = make_row_scanner,
                            .recognises = is_vcf,
                            .sniff = sniff_genome_table,
                            .extend_header = take_vcf_header,
                            .essence_of_header = pass_definitions,
                            .finder = row_finder,
                            .column_names = vcf_names,
                            .make_column = make_genome_column,
                            .make_audit = make_vcf_audit};

}  // namespace ladle
