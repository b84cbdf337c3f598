#include "formats/record_format.hpp"
#include "support/fixture.hpp"
#include "support/noise.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

/// `text` in lines of up to `width` bytes.
/// Its size, if it comes in fragments of any sizes.
uint64_t size_in_fragments(Sizer& sizer, std::string_view record) {
  while (!record.empty()) {
    const size_t size = pick<size_t>(0, record.size() + 1);
    sizer.add(record.substr(0, size));
    record.remove_prefix(size);
  }
  return sizer.end_record();
}

TEST(Bases, AreCountedHoweverRecordsAreWrappedAndCut) {
  const auto fastq = kFastq.make_base_sizer({});
  const auto fasta = kFasta.make_base_sizer({});
  const auto sam = kSam.make_base_sizer({});
  check_property(500, [&] {
    const std::string end = pick(0, 2) == 0 ? "\n" : "\r\n";
    const std::string bases(pick(0U, 30U), 'N');
    std::string qualities;
    while (qualities.size() < bases.size()) qualities += "@+I>"[pick(0, 4)];
    const std::string lines = wrapped(bases, pick(1U, 40U), end);
    const std::string read =
        "@a" + end + lines + "+a" + end + wrapped(qualities, pick(1U, 40U), end);
    RC_ASSERT(size_in_fragments(*fastq, read) == bases.size());
    RC_ASSERT(size_in_fragments(*fastq, read + end + read) == 2 * bases.size());
    RC_ASSERT(size_in_fragments(*fasta, ">a" + end + ";b" + end + lines + end) == bases.size());
    const std::string alignment = "r\t0\tc\t1\t9\t*\t*\t0\t0\t" + (bases.empty() ? "*" : bases);
    RC_ASSERT(size_in_fragments(*sam, alignment + (pick(0, 2) == 0 ? "\tII" : "") + end) ==
              bases.size());
  });
}

}  // namespace
}  // namespace ladle::test
