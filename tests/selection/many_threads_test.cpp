// Inputs of many chunks, whose records are passed on in batches from other threads.

#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

class ManyThreadsTest : public Fixture {
 protected:
  ManyThreadsTest() { options.threads = 6; }

  /// A callback takes its records one by one.
  std::string one_by_one(const fs::path& file) const {
    std::string bytes;
    const auto append = [&](std::string_view record) { bytes += record; };
    sample({file}, options, Output::Records{append, append});
    return bytes;
  }

  fs::path padded_table(size_t groups) const {
    const auto group = [&](size_t row) { return std::to_string(row * 7 % groups); };
    const auto padding = [](size_t row) { return std::string(20 + row % 90, '1'); };
    return write("t.csv", table_of(100'000, padding, group));
  }
};

TEST_F(ManyThreadsTest, CopiesAndTheRestAreThoseOfOneByOne) {
  const Records lines = numbered_lines(60'000);
  const fs::path file = write("in", joined(lines));
  options.replace = true;
  for (const uint64_t count : {3000U, 15'000U, 200'000U}) {
    const std::string batched = sample_of({file}, count, 1);
    EXPECT_TRUE(same_bytes(batched, one_by_one(file))) << count;
  }
  options.replace = false;
  options.rest = {path("rest")};
  for (const Strategy strategy : {Strategy::seek, Strategy::stream}) {
    options.strategy = strategy;
    EXPECT_TRUE(same_bytes(sample_of({file}, 9000, 2), expected_sample(lines, 9000, 2)));
    EXPECT_TRUE(same_bytes(read_file(path("rest")), expected_sample(lines, 51'000, 2)));
  }
}

TEST_F(ManyThreadsTest, APercentageOfEqualGroupsIsThatNumberFromEach) {
  options.group_by = "group";
  for (const size_t groups : {10U, 5000U}) {
    const fs::path file = padded_table(groups);
    const std::string expected = sample_of({file}, 100'000 / groups / 10, 3);
    for (const uint64_t memory : {kMiB, kGiB}) {
      options.memory = memory;
      EXPECT_TRUE(same_bytes(sample_of({file}, Count::parse("10%"), 3), expected)) << groups;
    }
  }
}

TEST_F(ManyThreadsTest, APercentageOfTheGroupsOfASmallPipeNeedsNoScratch) {
  const Outcome outcome =
      shell("printf 'g\\na\\na\\n' | ladle -f csv -H -n 50% -g g --temp-dir missing");
  EXPECT_EQ(outcome.out + outcome.err, "g\na\n");
}

TEST_F(ManyThreadsTest, OvertakenRecordsMakeRoomSoThatOnePassIsEnough) {
  options.group_by = "group";
  const fs::path file = padded_table(100);
  const std::string expected = sample_of({file}, 25, 4);
  const uint64_t one_pass = report.io.scan.bytes;
  options.memory = 16 * kMiB;
  EXPECT_TRUE(same_bytes(sample_of({file}, 25, 4), expected));
  EXPECT_EQ(report.io.scan.bytes, one_pass);
  options.memory = 2 * kMiB;
  EXPECT_TRUE(same_bytes(sample_of({file}, 25, 4), expected));
  EXPECT_EQ(report.io.scan.bytes, 2 * one_pass);
}

}  // namespace
}  // namespace ladle::test
