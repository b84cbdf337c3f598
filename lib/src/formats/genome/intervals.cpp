// GFF, BED and pairs. In these formats, comments may appear anywhere.

#include <algorithm>

#include "formats/genome/genome_tables.hpp"
#include "formats/head_lines.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

void take_leading_lines(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) {
    return (line.starts_with('#') && !line.starts_with(kSequencesLine)) || is_browser_line(line);
  });
}

/// BED's fields may be separated by spaces instead of tabs. The first line after the comments shows
/// which separator is used. That line joins the header if it is a row of names.
void take_bed_header(HeaderReader& header) {
  take_leading_lines(header);
  Layout& layout = header.layout();
  const std::string_view line = header.rest().peek_through(layout.terminator, kPageSize);
  const std::vector<std::string> words = words_of(line);
  if (words.size() < 3) return;
  if (line.find('\t') == std::string_view::npos) layout.delimiter = ' ';
  const auto is_name = [](std::string_view word) {
    return word.find_first_of("0123456789") == std::string_view::npos;
  };
  if (!is_name(words[1]) || !is_name(words[2]) || line.starts_with('#') || layout.verbatim) return;
  layout.header_rows =
      std::make_shared<std::vector<std::string>>(1, std::string(layout.text_of(line)));
  header.mark_names();
  header.take_line();
}

std::optional<uint64_t> start_unless_comment(uint64_t line, LazyBytes& bytes) {
  const std::optional<uint64_t> start = bytes.first_text_on(line);
  return start && bytes.has(*start, '#') ? std::nullopt : start;
}

std::optional<RecordFinder> commented_finder(const Layout& /*layout*/) {
  return RecordFinder{.start_on = start_unless_comment, .cuts_at_any_line = true};
}

/// A line of the ##FASTA tail can be recognised only by its lack of a tab.
std::optional<RecordFinder> gff_finder(const Layout& /*layout*/) {
  const auto is_no_feature = [](std::string_view line, const Layout& layout) {
    return !layout.text_of(line).empty() && line.find_first_of("#\t") == std::string_view::npos;
  };
  return RecordFinder{.start_on = start_unless_comment,
                      .fault = "is no feature, and may be part of a ##FASTA tail; drop --probe",
                      .is_faulty = is_no_feature};
}

bool is_gff(PeekStream& head, char /*terminator*/) {
  return head.starts_with("##gff-version");
}

/// Prose can also begin with "browser" or "track", so more than that word must match. A wiggle
/// track is not BED.
bool is_bed(PeekStream& head, char terminator) {
  if (starts_with_any(head, {"browser position ", "browser hide "})) return true;
  if (!head.starts_with("track ")) return false;
  const std::string_view line = HeadLines(head, terminator).next().value_or("");
  const auto has = [&](std::string_view text) { return line.find(text) != std::string_view::npos; };
  return (has(" name=") || has(" type=") || has(" description=") || has(" db=")) &&
         !has("type=wiggle");
}

bool is_pairs(PeekStream& head, char /*terminator*/) {
  return head.starts_with("## pairs format");
}

std::vector<std::string> gff_names(std::string_view /*row*/, const Layout& /*layout*/) {
  return words_of("seqid source type start end score strand phase attributes");
}

std::vector<std::string> bed_names(std::string_view row, const Layout& layout) {
  if (std::ranges::count(row, '\t') >= 2 && !is_browser_line(row)) return fields_of(row, layout);
  return words_of(
      "chrom chromStart chromEnd name score strand thickStart thickEnd itemRgb blockCount "
      "blockSizes blockStarts");
}

std::vector<std::string> pairs_names(std::string_view row, const Layout& /*layout*/) {
  constexpr std::string_view kLabel = "#columns:";
  return words_of(row.starts_with(kLabel) ? row.substr(kLabel.size())
                                          : "readID chr1 pos1 chr2 pos2 strand1 strand2");
}

void pass_pairs_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    const bool is_definition =
        starts_with_any(header, {"#columns:", "#chromsize:", "#genome_assembly:", "#shape:"});
    pass_line(header, layout, is_definition ? out : ByteConsumer());
  }
}

void pass_unsorted_pairs(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    const bool is_claim = header.starts_with("#sorted:");
    if (is_claim) out("#sorted: none" + layout.missing_line_end(' '));
    pass_line(header, layout, is_claim ? ByteConsumer() : out);
  }
}

std::unique_ptr<Scanner> make_gff_scanner(const Layout& layout) {
  return make_commented_scanner(layout, true);
}

std::unique_ptr<Scanner> make_interval_scanner(const Layout& layout) {
  return make_commented_scanner(layout, false);
}

}  // namespace

constexpr RecordFormat kGff{.name = "gff",
                            .suffixes = ".gff .gff3 .gtf",
                            .make_scanner = make_gff_scanner,
                            .rules = 2,
                            .recognises = is_gff,
                            .sniff = sniff_genome_table,
                            .extend_header = take_leading_lines,
                            .finder = gff_finder,
                            .column_names = gff_names,
                            .make_column = make_genome_column,
                            .header_is_comment = true};

constexpr RecordFormat kBed{.name = "bed",
                            .suffixes = ".bed .bedgraph",
                            .make_scanner = make_interval_scanner,
                            .rules = 2,
                            .recognises = is_bed,
                            .sniff = sniff_genome_table,
                            .extend_header = take_bed_header,
                            .finder = commented_finder,
                            .column_names = bed_names,
                            .make_column = make_genome_column,
                            .header_is_comment = true};

constexpr RecordFormat kPairs{.name = "pairs",
                              .suffixes = ".pairs",
                              .make_scanner = make_interval_scanner,
                              .rules = 2,
                              .recognises = is_pairs,
                              .sniff = sniff_genome_table,
                              .extend_header = take_leading_lines,
                              .comparable_header = pass_pairs_definitions,
                              .unsorted_header = pass_unsorted_pairs,
                              .finder = commented_finder,
                              .column_names = pairs_names,
                              .make_column = make_genome_column};

}  // namespace ladle
