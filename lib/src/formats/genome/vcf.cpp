#include <fmt/core.h>
#include <xxhash.h>

#include <charconv>
#include <unordered_map>

#include "base/text.hpp"
#include "formats/genome/genome_tables.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

constexpr std::string_view kContigLine = "##contig=";

/// VCF is recognised by its content and not by its suffix, since a .vcf file may hold vCards.
bool is_vcf(PeekStream& head, char /*terminator*/) {
  return head.starts_with("##fileformat=VCF");
}

void sniff_vcf(Sniffing& input) {
  sniff_marked_table(input, '#');
}

void take_vcf_header(HeaderReader& header) {
  take_header_lines(header, [](std::string_view line) { return line.starts_with('#'); });
}

/// Only the lines to which the specification gives a meaning are definitions. The other lines say
/// who made the file, and when.
std::string vcf_definition_in(std::string_view line) {
  // Only the reference's file name is kept, since its folder differs between machines.
  if (line.starts_with("##reference="))
    return std::string(line.substr(line.find_last_of("/=") + 1));
  const bool is_definition =
      line.starts_with("#CHROM") || is_among(line.substr(0, line.find('=')),
                                             "##fileformat ##assembly ##contig ##INFO ##FILTER "
                                             "##FORMAT ##ALT ##META ##SAMPLE ##PEDIGREE");
  return std::string(is_definition ? line : "");
}

/// The inputs may list different contigs, as when each chromosome has its own file. The contig
/// lines are left out here, because ContigMerger merges them.
void pass_all_but_contigs(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  pass_definitions(header, layout, [&](std::string_view text) {
    if (!text.starts_with(kContigLine)) out(text);
  });
}

class ContigMerger final : public HeaderMerger {
 public:
  void add(PeekStream& first, PeekStream& later, const Layout& layout) override {
    if (!std::exchange(knows_first_, true)) {
      for_each_contig(first, layout, [this](std::string_view line) { learn(line); });
    }
    for_each_contig(later, layout, [&](std::string_view line) {
      if (learn(line)) gathered_.append(line).append(layout.missing_line_end(' '));
    });
  }

  /// The gathered contig lines go before the #CHROM line, which is the last line of the header.
  void merge(PeekStream& first, const Layout& layout, const ByteConsumer& out) const override {
    while (!first.peek_some().empty() && !first.starts_with("#CHROM"))
      pass_line(first, layout, out);
    out(gathered_);
    pass_bytes(first, UINT64_MAX, out);
  }

  uint64_t digest() const override { return gathered_.empty() ? 0 : hash_of(gathered_); }

 private:
  static uint64_t hash_of(std::string_view text) { return XXH3_64bits(text.data(), text.size()); }

  static void for_each_contig(PeekStream& header, const Layout& layout, const ByteConsumer& visit) {
    while (!header.peek_some().empty()) {
      if (header.starts_with(kContigLine))
        visit(layout.text_of(header.peek_through(layout.terminator, kMiB)));
      pass_line(header, layout, {});
    }
  }

  /// Returns the value of `key` in a line such as ##contig=<ID=chr1,length=1000>. Returns an empty
  /// string if the line lacks the key.
  static std::string_view value_in(std::string_view line, const std::string& key) {
    const size_t at = std::min(line.find("<" + key + "="), line.find("," + key + "="));
    if (at == std::string_view::npos) return {};
    line.remove_prefix(at + key.size() + 2);
    return line.substr(0, line.find_first_of(",>"));
  }

  /// Records the line's contig. Returns false if the contig was already known.
  bool learn(std::string_view line) {
    const std::string_view digits = value_in(line, "length");
    uint64_t length = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), length);
    const auto [known, is_new] = lengths_.emplace(hash_of(value_in(line, "ID")), length);
    if (known->second == 0) known->second = length;
    if (length == 0 || length == known->second) return is_new;
    throw InputError(
        fmt::format("its contig {} has another length than in an earlier file, so their references "
                    "differ; sample them apart",
                    quote(value_in(line, "ID"))));
  }

  bool knows_first_ = false;
  /// The length of each contig, keyed by the hash of its name. A length is 0 if no line gives it.
  std::unordered_map<uint64_t, uint64_t> lengths_;
  std::string gathered_;
};

std::unique_ptr<HeaderMerger> make_contig_merger() {
  return std::make_unique<ContigMerger>();
}

std::vector<std::string> vcf_names(std::string_view row, const Layout& layout) {
  return row.starts_with("#CHROM") ? fields_of(row, layout)
                                   : words_of("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT");
}

}  // namespace

constexpr RecordFormat kVcf{.name = "vcf",
                            .make_scanner = make_marked_scanner,
                            .rules = 2,
                            .recognises = is_vcf,
                            .sniff = sniff_vcf,
                            .extend_header = take_vcf_header,
                            .comparable_header = pass_all_but_contigs,
                            .definition_in = vcf_definition_in,
                            .make_header_merger = make_contig_merger,
                            .finder = row_finder,
                            .column_names = vcf_names,
                            .make_column = make_genome_column};

}  // namespace ladle
