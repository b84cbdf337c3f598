#include <algorithm>
#include <cerrno>
#include <set>

#include "support/counting_file_system.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class SchedulerTest : public Fixture {
 protected:
  SchedulerTest() { index({file}, options); }

  /// The blocks that a sample's records touch.
  std::set<uint64_t> touched_blocks(uint64_t count, uint64_t seed) const {
    std::vector<uint64_t> offsets = {0};
    for (const std::string& line : lines) offsets.push_back(offsets.back() + line.size());
    std::set<uint64_t> blocks;
    for (const uint64_t position : oracle_sample(seed, lines.size(), count)) {
      const uint64_t last = (offsets[position + 1] - 1) / options.block_size;
      for (uint64_t block = offsets[position] / options.block_size; block <= last; ++block) {
        blocks.insert(block);
      }
    }
    return blocks;
  }

  /// Samples, holds the report against the reads that really happened, and returns the blocks
  /// fetched, in the order of their reads.
  PositionList fetched_blocks(uint64_t count, uint64_t seed) {
    CountingFileSystem system(file);
    EXPECT_TRUE(
        same_bytes(sample_of({file}, count, seed, system), expected_sample(lines, count, seed)));
    EXPECT_FALSE(system.opened_to_write);
    const IoReport& io = report.io;
    EXPECT_EQ(system.reads.size(), io.head.requests + io.scan.requests + io.fetch.requests);
    PositionList blocks;
    uint64_t bytes = 0;
    for (const auto& [offset, size] : std::span(system.reads).last(io.fetch.requests)) {
      bytes += size;
      for (uint64_t at = offset; at < offset + size; at += options.block_size) {
        blocks.push_back(at / options.block_size);
      }
    }
    EXPECT_EQ(bytes, io.fetch.bytes);
    EXPECT_EQ(blocks.size(), io.fetch.blocks);
    EXPECT_EQ(io.fetch.needed_blocks, touched_blocks(count, seed).size());
    EXPECT_EQ(io.fetch.backward_seeks, 0U);
    return blocks;
  }

  Records lines = numbered_lines(30'000, 700);
  fs::path file = write("input", joined(lines));
};

TEST_F(SchedulerTest, WithoutGapsReadsExactlyTheNeededBlocksInOrder) {
  options.max_gap = 0;
  options.threads = 1;
  for (const IoBackend backend : {IoBackend::automatic, IoBackend::pread}) {
    for (const uint64_t block_size : {4 * kKiB, 64 * kKiB}) {
      for (const uint64_t count : {1U, 100U, 3000U, 30'000U}) {
        options.io = backend;
        options.block_size = block_size;
        PositionList fetched = fetched_blocks(count, 5);
        // A pool of threads finishes its reads in any order.
        if (report.io.backend == "pread") std::ranges::sort(fetched);
        const std::set<uint64_t> needed = touched_blocks(count, 5);
        EXPECT_EQ(fetched, PositionList(needed.begin(), needed.end()));
        EXPECT_EQ(report.io.scan.blocks, 0U);
        EXPECT_EQ(report.io.bound_blocks,
                  std::min(count, divide_up(fs::file_size(file), block_size)));
      }
    }
  }
}

TEST_F(SchedulerTest, NoBlockIsReadTwice) {
  options.threads = 3;
  for (const bool indexed : {false, true}) {
    for (const uint64_t count : {300U, 2000U, 20'000U}) {
      options.use_index = indexed;
      const PositionList fetched = fetched_blocks(count, 6);
      EXPECT_EQ(std::set(fetched.begin(), fetched.end()).size(), fetched.size());
    }
  }
}

TEST_F(SchedulerTest, GapsTradeBlocksForRequests) {
  options.max_gap = 0;
  fetched_blocks(500, 7);
  const FetchCount exact = report.io.fetch;
  EXPECT_LT(exact.requests, exact.blocks);  // Neighbours are merged.
  options.max_gap = 8;
  fetched_blocks(500, 7);
  EXPECT_GT(report.io.fetch.blocks, exact.blocks);
  EXPECT_LT(report.io.fetch.requests, exact.requests / 2);
}

TEST_F(SchedulerTest, AGapMayBeLongerThanABatch) {
  options.max_gap = kGiB;
  const std::set<uint64_t> needed = touched_blocks(4, 11);
  const uint64_t from_first_to_last = *needed.rbegin() - *needed.begin() + 1;
  ASSERT_GT(from_first_to_last, 1000U);
  EXPECT_EQ(fetched_blocks(4, 11).size(), from_first_to_last);
}

TEST_F(SchedulerTest, ADenseSampleBecomesAScan) {
  fetched_blocks(5000, 8);
  EXPECT_GT(report.io.fetch.bytes / report.io.fetch.requests, 128 * kKiB);
}

TEST_F(SchedulerTest, FixedSizeRecordsReadOnlyTheirBlocks) {
  options.record_size = 100;
  options.max_gap = 0;
  for (std::string& line : lines) line.resize(100);
  file = write("fixed", joined(lines));
  EXPECT_EQ(fetched_blocks(200, 9).size(), touched_blocks(200, 9).size());
}

TEST_F(SchedulerTest, DirectReadsGiveTheSameSample) {
  options.strategy = Strategy::seek;
  options.direct = true;
  for (const IoBackend backend : {IoBackend::automatic, IoBackend::pread}) {
    for (const bool indexed : {false, true}) {
      options.io = backend;
      options.use_index = indexed;
      fetched_blocks(400, 10);
      fetched_blocks(30'000, 10);
    }
  }
}

TEST_F(SchedulerTest, FallsBackWhereTheKernelRefuses) {
  struct Refusing : FileSystem {
    int set_direct(int /*descriptor*/) override { return errno = EINVAL, -1; }
  } system;
  system.allows_io_uring = false;
  options.direct = true;
  EXPECT_EQ(sample_of({file}, 100, 1, system), expected_sample(lines, 100, 1));
  EXPECT_EQ(report.io.backend, "pread");
  EXPECT_THAT(notes, ElementsAre(HasSubstr("direct I/O is not possible")));
  options.io = IoBackend::uring;
  EXPECT_THAT(error_of<IoError>([&] { sample_of({file}, 100, 1, system); }),
              HasSubstr("--io pread"));
}

}  // namespace
}  // namespace ladle::test
