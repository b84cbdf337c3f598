#include "formats/genome/sam.hpp"

#include <charconv>

#include "base/text.hpp"
#include "formats/genome/genome_tables.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

bool is_sam(PeekStream& head, char /*terminator*/) {
  return starts_with_any(head, {"@HD\t", "@SQ\t"});
}

void take_sam_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('@'); });
}

/// A header line's text with each tab and field replaced by what `rewrite` makes of them.
template <class Rewrite>
std::string with_fields(std::string_view text, Rewrite rewrite) {
  std::string result;
  while (!text.empty()) {
    const std::string_view field = text.substr(0, text.find('\t', 1));
    result += rewrite(field);
    text.remove_prefix(field.size());
  }
  return result;
}

void pass_unsorted(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    if (header.starts_with("@HD\t")) {
      const std::string_view line = header.peek_through(layout.terminator, kLongestSamFirstLine);
      out(unsorted_first_line(line, layout));
      header.skip(line.size());
    } else {
      pass_line(header, layout, out);
    }
  }
}

unsigned flags_of(std::string_view alignment) {
  alignment.remove_prefix(std::min(alignment.find('\t'), alignment.size() - 1) + 1);
  unsigned flags = 0;
  std::from_chars(alignment.data(), alignment.data() + alignment.size(), flags);
  return flags;
}

std::unique_ptr<RecordAudit> make_sam_audit(const AuditSetting& setting) {
  return make_start_audit(
      setting, [keeps_mates = keeps_mates_together(setting.cohesion)](std::string_view start) {
        if (start.starts_with('@')) return std::string(kStrayHeaderNote);
        return std::string(keeps_mates ? "" : parted_mates_note(flags_of(start)));
      });
}

}  // namespace

std::vector<std::string> sam_names(std::string_view /*row*/, const Layout& /*layout*/) {
  return words_of("QNAME FLAG RNAME POS MAPQ CIGAR RNEXT PNEXT TLEN SEQ QUAL");
}

void pass_sam_definitions(PeekStream& text, const Layout& layout, const ByteConsumer& out) {
  // UR: says only where the reference lay.
  const auto without_place = [](std::string_view field) {
    return field.starts_with("\tUR:") ? "" : field;
  };
  while (!text.peek_some().empty()) {
    if (starts_with_any(text, {"@SQ\t", "@RG\t"})) {
      const std::string_view line = text.peek_through(layout.terminator, kMiB);
      out(with_fields(layout.text_of(line), without_place) + '\n');
    }
    pass_line(text, layout, {});
  }
}

std::string unsorted_first_line(std::string_view line, const Layout& layout) {
  if (!line.starts_with("@HD\t")) return std::string(line);
  const std::string_view text = layout.text_of(line);
  const auto unsorted = [](std::string_view field) -> std::string_view {
    if (field.starts_with("\tSO:")) return field == "\tSO:unknown" ? field : "\tSO:unsorted";
    return field.starts_with("\tGO:") || field.starts_with("\tSS:") ? "" : field;
  };
  return with_fields(text, unsorted).append(line.substr(text.size()));
}

std::string_view parted_mates_note(unsigned flags) {
  constexpr unsigned kIsPaired = 1;
  return (flags & kIsPaired) == 0 ? ""
                                  : "these alignments are paired, but each is chosen by itself; to "
                                    "keep mates together, give -k QNAME, with -p or in a split";
}

bool keeps_mates_together(const Cohesion& cohesion) {
  return cohesion.is_total || is_among(lower_case(trimmed(cohesion.key.value_or(""))), "qname 1");
}

constexpr RecordFormat kSam{.name = "sam",
                            .suffixes = ".sam",
                            .make_scanner = make_row_scanner,
                            .recognises = is_sam,
                            .sniff = sniff_genome_table,
                            .extend_header = take_sam_header,
                            .essence_of_header = pass_sam_definitions,
                            .unsorted_header = pass_unsorted,
                            .finder = row_finder,
                            .column_names = sam_names,
                            .make_column = make_genome_column,
                            .make_audit = make_sam_audit,
                            .mixes_with_others = true};

}  // namespace ladle
