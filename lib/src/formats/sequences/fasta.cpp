// A record runs from one line that starts with '>' to the next.

#include "formats/head_lines.hpp"
#include "formats/record_format.hpp"
#include "formats/sequences/base_sizers.hpp"
#include "formats/sequences/residue.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/sequences/fasta.cpp"
#include <hwy/foreach_target.h>

#include "formats/word_scan-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

struct FastaMachine {
  static constexpr bool kHasBlanks = false;
  char terminator;
  uint64_t at_line_start;

  HWY_INLINE WordMarks step(Word word) {
    const uint64_t starts = word.after(word.match(terminator), at_line_start) & word.match('>');
    return {starts, starts};
  }
};

/// The phase is 1 inside a line.
void scan_fasta(const Layout& layout, const char* data, size_t from, size_t to, ScanState& state,
                Marks marks) {
  FastaMachine machine{layout.terminator, state.phase ^ 1U};
  scan_words(data, from, to, machine, marks);
  state.phase = machine.at_line_start != 0 ? 0 : 1;
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {
namespace {

class FastaScanner final : public Scanner {
 public:
  explicit FastaScanner(const Layout& layout)
      : Scanner(layout, {.records_end_with_line_end = true}) {}

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    LADLE_DISPATCH(scan_fasta)(layout(), data, from, to, state, marks);
  }
};

std::optional<RecordFinder> fasta_finder(const Layout& /*layout*/) {
  return RecordFinder{[](uint64_t line, LazyBytes& bytes) {
    return bytes.has(line, '>') ? std::optional(line) : std::nullopt;
  }};
}

/// Whether the input has '>' lines followed by bases, or by protein in capitals. A quoted email
/// also begins with '>', but has neither.
bool is_fasta(PeekStream& head, char terminator) {
  if (!head.starts_with(">") && !head.starts_with(";")) return false;
  HeadLines lines(head, terminator);
  std::optional<std::string_view> line;
  while ((line = lines.next()) && (line->starts_with(';') || line->empty())) {
  }
  if (!line || !line->starts_with('>')) return false;
  size_t residues = 0;
  size_t bases = 0;
  size_t capitals = 0;
  for (int seen = 0; seen < 20 && residues < kKiB && (line = lines.next()); ++seen) {
    if (line->starts_with('>')) continue;
    for (const char byte : line->substr(0, kKiB)) {
      if (!is_residue(byte)) return false;
      ++residues;
      bases += std::string_view("ACGTUNacgtun-").find(byte) != std::string_view::npos ? 1U : 0U;
      capitals += byte < 'a' ? 1U : 0U;
    }
  }
  return (residues >= 4 && bases * 10 >= residues * 9) || (residues >= 12 && capitals == residues);
}

void take_comments(HeaderReader& header) {
  while (!header.at_end() && !header.rest().starts_with(">")) {
    if (header.rest().peek(1).find_first_of(";#\r\n") != 0) {
      header.refuse_line("FASTA records start with '>'; give another --format");
    }
    header.take_line();
  }
}

}  // namespace

constexpr RecordFormat kFasta{.name = "fasta",
                              .suffixes = ".fasta .fa .fna .faa .ffn .fas",
                              .make_scanner = scanner_of<FastaScanner>,
                              .recognises = is_fasta,
                              .extend_header = take_comments,
                              .finder = fasta_finder,
                              .make_base_sizer = make_fasta_sizer,
                              .ignores_delimiter = true,
                              .header_is_comment = true};

}  // namespace ladle
#endif
