#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using GoldenIndexTest = Fixture;

// data/golden has an index of each kind in format version 1, all of data/disk.log. Every later
// release must open them as they are.
TEST_F(GoldenIndexTest, EveryKindStillOpens) {
  fs::copy(LADLE_SOURCE_DIR "/data/golden", folder);
  fs::copy(LADLE_SOURCE_DIR "/data/disk.log", path("plain.log"));
  ASSERT_EQ(shell("touch -d @1700000000 *").status, 0);
  options.use_index = false;
  const std::string expected = sample_of({path("plain.log")}, 50, 1);
  options.use_index = true;
  for (const std::string name :
       {"plain.log", "gzip.log.gz", "bgzf.log.gz", "frames.log.zst", "count.log.xz"}) {
    EXPECT_EQ(check_index({path(name)}, options).records, 1000U) << name;
    EXPECT_EQ(count_of({path(name)}).io.scan.bytes, 0U) << name;
    EXPECT_EQ(sample_of({path(name)}, 50, 1), expected) << name;
    EXPECT_EQ(report.io.scan.bytes > 0, name == "count.log.xz") << name;
  }
  EXPECT_THAT(notes, IsEmpty());
}

}  // namespace
}  // namespace ladle::test
