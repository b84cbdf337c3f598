#include <random>

#include "support/fixture.hpp"
#include "support/noise.hpp"
#include "support/piecewise_scan.hpp"
#include "support/property.hpp"
#include "support/streams.hpp"

namespace ladle::test {
namespace {

Parsed scan_in_stretches(const Layout& layout, const std::string& text) {
  return test::scan_in_stretches(layout, text, [] { return pick<size_t>(1, 200); });
}

std::string picked_noise(std::string_view alphabet) {
  return *rc::gen::scale(
      5, rc::gen::container<std::string>(rc::gen::elementOf(std::string(alphabet))));
}

TEST(Scanners, TablesAgreeWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      Layout layout{format_of(Format::csv)};
      layout.quoted = pick(0, 4) > 0;
      const std::string text = picked_noise(pick(0, 2) == 0 ? "a,\"\n\r" : "aaaaaaaa,,\"\n") + "\n";
      RC_ASSERT(scan_in_stretches(layout, text) == model_table(text, ',', layout.quoted));
    });
  });
}

TEST(Scanners, FastaAgreesWithTheModel) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(100, [] {
      const std::string text = ">" + picked_noise("AC>\n\r");
      RC_ASSERT(scan_in_stretches({format_of(Format::fasta)}, text) == model_fasta(text));
    });
  });
}

TEST(Scanners, FastqAgreesWithTheModelEvenWhenBroken) {
  on_each_vector_target([](const std::string& /*target*/) {
    check_property(300, [] {
      std::mt19937_64 random(*rc::gen::arbitrary<uint64_t>());
      std::string text = awkward_reads(random, pick(1U, 8U));
      if (pick(0, 2) == 0)
        text.replace(pick<size_t>(0, text.size() - 1), 1, noise(random, "@+A\n", pick(0U, 3U)));
      RC_ASSERT(scan_in_stretches({format_of(Format::fastq)}, text) == model_fastq(text));
    });
  });
}

}  // namespace
}  // namespace ladle::test
