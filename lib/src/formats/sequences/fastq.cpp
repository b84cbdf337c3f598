#include <algorithm>

#include "formats/head_lines.hpp"
#include "formats/record_format.hpp"
#include "formats/sequences/fastq_scanner.hpp"
#include "formats/sequences/residue.hpp"

namespace ladle {
namespace {

/// Whether the first record is a whole read.
bool is_fastq(HeadLines lines) {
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

class FastqFinder final : public RecordFinder {
 public:
  FastqFinder()
      : RecordFinder({.most_lines = 4,
                      .fault = "is not a four-line FASTQ read, as --probe needs; drop --probe"}) {}

  /// Two lines below a quality line that starts with '@' come bases, never a '+'.
  std::optional<uint64_t> start_on(uint64_t line, Lookahead& bytes) const override {
    const std::optional<uint64_t> start = bytes.first_text_on(line);
    const bool is_name =
        start && bytes.has(*start, '@') && bytes.has(bytes.next_line(bytes.next_line(*start)), '+');
    return is_name ? start : std::nullopt;
  }
};

class Fastq final : public RecordFormat {
 public:
  Fastq()
      : RecordFormat({.name = "fastq",
                      .suffixes = {".fastq", ".fq"},
                      .yields_to_line_groups = true,
                      .has_mate_names = true}) {}

  std::unique_ptr<Scanner> make_scanner(const Layout& layout) const override {
    return make_fastq_scanner(layout);
  }

  bool recognises(PeekStream& head, char terminator) const override {
    return head.starts_with("@") && is_fastq({head, terminator});
  }

  std::unique_ptr<RecordFinder> make_finder(const Layout& /*layout*/) const override {
    return std::make_unique<FastqFinder>();
  }
};

}  // namespace

const RecordFormat& fastq_format() {
  static const Fastq format;
  return format;
}

}  // namespace ladle
