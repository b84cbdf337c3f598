#include <nlohmann/json.hpp>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

/// Each case would need far more than the budget plus 32 MiB if it held its data.
class MemoryTest : public Fixture {
 protected:
  void SetUp() override {
    if (LADLE_SANITIZED) GTEST_SKIP() << "sanitizers take memory of their own";
  }

  /// `script` passes $limits to ladle, and prints `output`.
  void expect_within(uint64_t budget_mib, const std::string& script, const std::string& output) {
    SCOPED_TRACE(script);
    const Outcome outcome = shell("limits='-q -s 1 --temp-dir . --stats-json report --memory " +
                                  std::to_string(budget_mib) + "M'; set -o pipefail\n" + script);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.out, output);
    const uint64_t peak = nlohmann::json::parse(read_file(path("report"))).at("peak_memory_bytes");
    EXPECT_GT(peak, kMiB);
    EXPECT_LE(peak, (budget_mib + 32) * kMiB);
  }
};

TEST_F(MemoryTest, PositionsSpillWithEveryGenerator) {
  for (const std::string generator : {"hash", "tree", "sort", "bucket"}) {
    const std::string positions = "ladle positions $limits --binary --generator " + generator;
    expect_within(1, positions + " --of 16M -n 8M | wc -c", "64000000\n");
    expect_within(48, positions + " --of 1T -n 12M --threads 64 | wc -c", "96000000\n");
  }
}

TEST_F(MemoryTest, TheComplementIsStreamed) {
  expect_within(1, "ladle positions $limits --binary --of 50M -n 99.9% | wc -c", "399600000\n");
}

TEST_F(MemoryTest, ARecordLargerThanTheBudgetIsStreamed) {
  ASSERT_EQ(shell("echo a > in; truncate -s 150000000 in; echo >> in").status, 0);
  expect_within(1, "ladle $limits -f lines -n 2 in | wc -c", "150000001\n");
  expect_within(1, "cat in | ladle $limits -f lines -n 2 | wc -c", "150000001\n");
  expect_within(1, "cat in | ladle $limits -f lines --budget 1G | wc -c", "150000001\n");
  expect_within(1, "ladle $limits -f lines -n 2 --header-lines 2 in | wc -c", "150000001\n");
}

TEST_F(MemoryTest, APipesKeptRecordsSpill) {
  expect_within(1, "seq 6000000 | ladle $limits -n 2M | wc -l", "2000000\n");
  expect_within(1, "seq 6000000 | zstd | ladle $limits -n 50% -o out.xz; xzcat out.xz | wc -l",
                "3000000\n");
}

TEST_F(MemoryTest, BatchJobsSpill) {
  ASSERT_EQ(shell("(echo id; seq 2000000) > in.csv").status, 0);
  expect_within(1, "ladle shuffle $limits in.csv | wc -l", "2000001\n");
  expect_within(1, "ladle $limits -n 1 -g id in.csv | wc -l", "2000001\n");
  expect_within(1, "cat in.csv | ladle $limits -f csv -n 50% -w id --shuffle | wc -l", "1000001\n");
  expect_within(1,
                "sed s/^/g/ in.csv | ladle split $limits -g gid --folds 200 -o 'f{}'; wc -l < f1",
                "10001\n");
}

TEST_F(MemoryTest, KeysBalanceAndBudgetsSpill) {
  ASSERT_EQ(shell("(echo id,g; seq -f %.0f,a 2000000) > in.csv").status, 0);
  for (const uint64_t budget : {1U, 48U}) {
    expect_within(budget, "cat in.csv | ladle $limits -f csv -n 1.5M -k id | wc -l", "1500001\n");
    expect_within(budget, "ladle $limits --balance -g id in.csv | wc -l", "2000001\n");
    expect_within(budget, "cat in.csv | ladle $limits --budget 1T | wc -l", "2000001\n");
    expect_within(budget, "ladle split $limits -k id -g g --folds 2 -o 'f{}' in.csv; wc -l < f1",
                  "1000001\n");
  }
}

TEST_F(MemoryTest, FiltersConversionsAndMixesSpill) {
  ASSERT_EQ(shell("(echo id,g; seq -f %.0f,$(printf a%030d 0) 1500000) > in.csv").status, 0);
  for (const uint64_t budget : {1U, 48U}) {
    const auto expect_lines = [&](const std::string& call, const std::string& lines) {
      expect_within(budget, "ladle " + call + " $limits --threads 16; cat out* | wc -l; rm out*",
                    lines + "\n");
    };
    expect_lines("-n 50% --where 'id>500000' --add-columns _row in.csv -o out", "500001");
    expect_lines("-n 9 -g id --bins id=1000 in.csv -o out", "9001");
    expect_lines("shuffle -k id in.csv -o out.jsonl", "1500000");
    expect_lines("split --shuffle --folds 50 in.csv -o 'out{}.jsonl'", "1500000");
    expect_lines("mix --source 1.2x:in.csv --source 0.5x:in.csv --holdout 0%:out0 -o out",
                 "2550002");
  }
}

TEST_F(MemoryTest, ListedPositionsAndShardedOutputFit) {
  ASSERT_EQ(shell("seq 0 3999999 > in; tac in > at; truncate -s 100000000 long").status, 0);
  for (const uint64_t budget : {1U, 48U}) {
    expect_within(budget, "ladle $limits --at at in --save-positions p | cmp - at; cmp p at", "");
    expect_within(budget,
                  "ladle shuffle $limits --threads 16 in --shard-bytes 8M -o 'p{}.zst'; echo p0*4*",
                  "p00004.zst\n");
  }
  expect_within(1, "ladle $limits -f lines -n 1 long --shard-bytes 1M -o 'q{}'; wc -c < q00001",
                "100000001\n");
}

TEST_F(MemoryTest, ShardsAndMembersSideBySideFit) {
  const std::string rows = "yes 1,$(printf %098d 0) | head -n 500000";
  ASSERT_EQ(shell("(echo id,text; " + rows + ") | zstd > a.csv.zst").status, 0);
  ASSERT_EQ(shell("seq -f %099g 1000000 | split -b 2M --filter=zstd > frames").status, 0);
  const std::string shards = " --threads 16 a.csv.zst a.csv.zst a.csv.zst a.csv.zst | wc -l";
  for (const uint64_t budget : {1U, 128U}) {
    expect_within(budget, "ladle $limits -n 400k" + shards, "400001\n");
    expect_within(budget, "ladle $limits -n 400k -w id" + shards, "400001\n");
    expect_within(budget, "ladle shuffle $limits" + shards, "2000001\n");
    expect_within(budget, "ladle shuffle $limits --threads 16 frames | wc -l", "1000000\n");
  }
}

TEST_F(MemoryTest, WorkersLeaveRoomForLargeBlocksAndForOtherStages) {
  ASSERT_EQ(shell("(echo id,k; seq -f %g,$(printf %090d 0) 150000) | gzip -1 > a.csv.gz").status,
            0);
  const std::string shards = " --threads 16 $(yes a.csv.gz | head -n 12) ";
  expect_within(64, "ladle shuffle $limits --direct" + shards + "| wc -l", "1800001\n");
  for (const uint64_t budget : {1U, 64U}) {
    expect_within(budget, "ladle shuffle $limits --block-size 1M" + shards + "| wc -l",
                  "1800001\n");
    expect_within(budget, "ladle $limits -n 25% -g id --shuffle -o a.zst --rest b.zst" + shards,
                  "");
  }
}

TEST_F(MemoryTest, TinyRecordsAndManyThreadsFit) {
  write("in", std::string(20'000'000, '\n'));  // NOLINT(bugprone-string-constructor)
  expect_within(1, "ladle $limits -n 90% --threads 64 in | wc -c", "18000000\n");
  expect_within(1, "ladle $limits -n 99% --block-size 1M --direct in | wc -c", "19800000\n");
}

}  // namespace
}  // namespace ladle::test
