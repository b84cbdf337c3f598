#include "formats/sequences/fasta.hpp"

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

HWY_EXPORT(scan_fasta);

class FastaScanner final : public Scanner {
 public:
  using Scanner::Scanner;

  void scan(const char* data, size_t from, size_t to, ScanState& state,
            Marks marks) const override {
    HWY_DYNAMIC_DISPATCH(scan_fasta)(layout(), data, from, to, state, marks);
  }
};

}  // namespace

std::unique_ptr<Scanner> make_fasta_scanner(const Layout& layout) {
  return std::make_unique<FastaScanner>(layout);
}

}  // namespace ladle
#endif
