#include <algorithm>

#include "base/checks.hpp"
#include "formats/head_lines.hpp"
#include "formats/record_format.hpp"
#include "formats/sequences/base_sizers.hpp"
#include "formats/sequences/fastq_scanner.hpp"
#include "formats/sequences/read_names.hpp"
#include "formats/sequences/residue.hpp"
#include "formats/stretch_scan.hpp"

namespace ladle {
namespace {

/// Whether the first record is a whole read.
bool is_fastq(PeekStream& head, char terminator) {
  if (!head.starts_with("@")) return false;
  HeadLines lines(head, terminator);
  const std::string name(lines.next().value_or(""));
  size_t bases = 0;
  std::optional<std::string_view> line;
  while ((line = lines.next()) && std::ranges::all_of(*line, is_residue) && lines.number() < 4096) {
    bases += line->size();
  }
  if (!line || !line->starts_with('+') || (*line != "+" && line->substr(1) != name.substr(1))) {
    return false;
  }
  size_t qualities = 0;
  do {
    line = lines.next();
    if (!line || line->find(' ') != std::string_view::npos) return false;
    qualities += line->size();
  } while (qualities < bases);
  return qualities == bases;
}

/// A name line starts with '@' and has a '+' line two lines below it. A quality line may also start
/// with '@', but two lines below it come bases, never a '+'.
std::optional<uint64_t> name_on(uint64_t line, LazyBytes& bytes) {
  const std::optional<uint64_t> start = bytes.first_text_on(line);
  const bool is_name =
      start && bytes.has(*start, '@') && bytes.has(bytes.next_line(bytes.next_line(*start)), '+');
  return is_name ? start : std::nullopt;
}

std::optional<RecordFinder> fastq_finder(const Layout& layout) {
  if (layout.interleaved) return std::nullopt;
  return RecordFinder{.start_on = name_on,
                      .most_lines = 4,
                      .fault = "is not a four-line FASTQ read, as --probe needs; drop --probe"};
}

/// Returns up to `most` complete reads from the start of the head. The views are valid until the
/// stream is next used.
std::vector<std::string_view> first_reads(const Sniffing& input, size_t most) {
  if (input.has_header()) return {};
  for (size_t size = kPageSize;; size *= 4) {
    const std::string_view head = input.head.peek(size);
    std::vector<size_t> starts;
    StretchScan(input.layout).feed(head, [&](size_t start) { starts.push_back(start); });
    if (head.size() < size) starts.push_back(head.size());
    std::vector<std::string_view> reads;
    for (size_t i = 1; i < starts.size() && reads.size() < most; ++i) {
      reads.push_back(head.substr(starts[i - 1], starts[i] - starts[i - 1]));
    }
    if (reads.size() == most || head.size() < size || size >= kHeadBytes) return reads;
  }
}

void sniff_fastq(Sniffing& input) {
  Layout& layout = input.layout;
  if (input.options.interleaved || allows(input.options, Check::parted_mates)) {
    layout.interleaved = input.options.interleaved;
    return;
  }
  const std::vector<std::string_view> reads = first_reads(input, 6);
  layout.interleaved = are_interleaved(reads);
  layout.refuses_mates = !layout.interleaved;
  if (!layout.interleaved) layout.first_reads = first_reads_of(reads);
}

std::string describe_reads(const Layout& layout) {
  return layout.interleaved ? "interleaved fastq" : "fastq";
}

}  // namespace

constexpr RecordFormat kFastq{.name = "fastq",
                              .suffixes = ".fastq .fq",
                              .make_scanner = make_fastq_scanner,
                              .recognises = is_fastq,
                              .sniff = sniff_fastq,
                              .finder = fastq_finder,
                              .make_base_sizer = make_fastq_sizer,
                              .make_audit = make_pair_audit,
                              .describe = describe_reads,
                              .ignores_delimiter = true,
                              .yields_to_line_groups = true,
                              .has_mate_names = true};

}  // namespace ladle
