// Files that are read side by side give what one thread gets from them in turn.

#include <condition_variable>

#include "storage/file.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

/// Keeps the scan of one file waiting until another has been read to its end.
class Overtaking : public FileSystem {
 public:
  Overtaking(const fs::path& slow, const fs::path& fast)
      : slow_(FileStatus::of(slow).value()), fast_(FileStatus::of(fast).value()) {}

  bool was_overtaken() const { return was_overtaken_; }

  ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) override {
    const FileStatus status = FileStatus::of(descriptor).value();
    const bool is_scan = size > 64 * kKiB;
    std::unique_lock lock(mutex_);
    if (is_scan && status.is_same_file(slow_) && !std::exchange(has_waited_, true)) {
      was_overtaken_ = ended_.wait_for(lock, std::chrono::minutes(1), [&] { return has_ended_; });
    }
    if (status.is_same_file(fast_) && is_past_head_ && offset + size >= fast_.size) {
      has_ended_ = true;
      ended_.notify_all();
    }
    is_past_head_ |= is_scan;
    lock.unlock();
    return FileSystem::pread(descriptor, data, size, offset, flags);
  }

 private:
  FileStatus slow_;
  FileStatus fast_;
  std::mutex mutex_;
  std::condition_variable ended_;
  bool is_past_head_ = false;
  bool has_waited_ = false;
  bool has_ended_ = false;
  bool was_overtaken_ = false;
};

class ShardsTest : public Fixture {
 protected:
  /// The table whole.csv, and the folder "in" with its rows in shards of every kind and size.
  void write_table_in_shards() const {
    write("whole.csv",
          table_of(
              120'000, [](size_t row) { return std::to_string(1 + row % 9); },
              [](size_t row) { return "\"group\t" + std::to_string(row * row % 301) + "\""; }));
    const Outcome outcome = shell(R"(mkdir in
      shard() { sed -n "1p;$1p" whole.csv | $2 > in/$3; }
      shard 2,30000 gzip a.csv.gz;       shard 30001,30001 zstd b.csv.zst
      shard 30002,60000 zstd c.csv.zst;  head -1 whole.csv > in/d.csv
      shard 60001,60100 cat e.csv;       shard 60101,80000 cat f.csv
      shard 80001,90000 bzip2 g.csv.bz2; shard 90001,120001 'xz -0' h.csv.xz)");
    ASSERT_EQ(outcome.err, "");
  }
};

TEST_F(ShardsTest, EveryJobGivesWhatTheWholeFileGives) {
  write_table_in_shards();
  for (const std::string job :
       {"count", "-s 1 -n 500", "-s 1 -n 70%", "-s 1 -n 9000 -r", "-s 1 -p 0.3", "shuffle -s 1",
        "-s 1 -n 500 -w weight", "-s 1 -n 5 -g group", "-s 1 -n 10% -g group",
        "-s 1 -p 0.2 -k group", "split -s 1 --folds 2 -o 'out{}'",
        "split -s 1 --folds 2 -g group -o 'out{}'", "split -s 1 --folds 2 -k group -o 'out{}'"}) {
    const auto run = [&](const std::string& rest) {
      const Outcome outcome =
          shell("rm -f out*; touch out; ladle " + job + " --temp-dir . " + rest + " && cat out*");
      EXPECT_EQ(outcome.status, 0) << job << " " << rest << outcome.err;
      return outcome.out;
    };
    const std::string expected = run("whole.csv --threads 1");
    for (const std::string limits :
         {"--threads 2", "--threads 16", "--threads 3 --memory 128M", "--memory 1M"}) {
      EXPECT_TRUE(same_bytes(run("in " + limits), expected)) << job << " " << limits;
    }
  }
}

TEST_F(ShardsTest, IndexesAreWrittenSideBySideAndMayBeMissing) {
  write_table_in_shards();
  EXPECT_EQ(shell("ladle index -q --threads 4 in && ladle index -q --check --threads 4 in").err,
            "");
  const std::string expected = shell("ladle -s 2 -n 700 whole.csv").out;
  EXPECT_EQ(shell("ladle -s 2 -n 700 --threads 4 in").out, expected);
  EXPECT_EQ(shell("rm in/[bch]*.ladle && ladle -s 2 -n 700 --threads 4 in").out, expected);
}

TEST_F(ShardsTest, AShardThatIsAheadWaitsInMemoryOrOnDisk) {
  const Records lines = numbered_lines(160'000);
  const auto middle = lines.begin() + 20'000;
  write("a", joined({lines.begin(), middle}));
  write("b", joined({middle, lines.end()}));
  shell("gzip -1 a b");
  options.threads = 2;
  for (const uint64_t memory : {64 * kMiB, kGiB}) {
    options.memory = memory;
    Overtaking system(path("a.gz"), path("b.gz"));
    EXPECT_EQ(sample_of({path("a.gz"), path("b.gz")}, 40, 3, system),
              expected_sample(lines, 40, 3));
    EXPECT_TRUE(system.was_overtaken());
    EXPECT_EQ(report.io.scratch.bytes > 0, memory < kGiB);
    EXPECT_EQ(report.io.scan.bytes, fs::file_size(path("a.gz")) + fs::file_size(path("b.gz")));
  }
}

TEST_F(ShardsTest, WithoutAScratchFolderTheyWaitTheirTurn) {
  const Records lines = numbered_lines(200'000);
  write("a", joined(lines));
  const Outcome outcome =
      shell("gzip -1 a; ladle -n 10 --threads 2 --memory 64M --temp-dir missing a.gz a.gz | wc -l");
  EXPECT_EQ(outcome.out + outcome.err, "10\n");
}

TEST_F(ShardsTest, TheErrorIsThatOfTheFirstBadShard) {
  write("text", joined(numbered_lines(50'000)));
  shell("gzip -1 text; head -c -9 text.gz > late.gz; head -c 70000 text.gz > early.gz");
  for (const std::string job : {"count", "-n 5", "-n 1%", "shuffle", "index"}) {
    const std::string call = "ladle " + job + " text.gz late.gz early.gz > /dev/null --threads ";
    const std::string in_turn = shell(call + "1").err;
    EXPECT_THAT(in_turn, HasSubstr("late.gz: truncated")) << job;
    EXPECT_EQ(shell(call + "3").err, in_turn) << job;
  }
}

TEST_F(ShardsTest, ANoteComesBeforeALaterError) {
  const std::string good = joined(Records(70'000, "1,2,3\n"));
  write("a.csv", "x,y,z\n" + good);
  write("b.csv", "x,y,z\n" + good + "\"ab\",2,3\n1,2,3,4\n1\n" + good);
  shell("gzip a.csv b.csv");
  for (const std::string threads : {"1", "2", "8"}) {
    const Outcome outcome = shell("ladle -p 1 -k z a.csv.gz b.csv.gz --threads " + threads);
    EXPECT_THAT(outcome.err, ::testing::ContainsRegex("has 4 columns.*line 70,004"));
  }
}

TEST_F(ShardsTest, MessagesTellOneShardFromAll) {
  write("a.jsonl", "{\"k\":1}\n");
  write("b.txt", "{\"k\":1}\n{\"other\":1}\n");
  write("c.jsonl.gz", "<html>403</html>\n");
  EXPECT_THAT(shell("ladle -n 1 -g k a.jsonl b.txt").err, HasSubstr("b.txt: line 2: "));
  EXPECT_THAT(shell("ladle -n 1 --records 9 a.jsonl b.txt").err,
              HasSubstr("a.jsonl (with 1 more file): there are 3 records"));
  EXPECT_THAT(shell("ladle count a.jsonl c.jsonl.gz").err,
              HasSubstr("c.jsonl.gz: its name says compressed"));
}

TEST_F(ShardsTest, ThePlanAndTheReportShowBothPassesIfTheCountComesFirst) {
  write("a", joined(numbered_lines(5000)));
  shell("gzip a");
  const std::string twice = std::to_string(2 * divide_up(fs::file_size(path("a.gz")), kPageSize));
  for (const std::string option : {"--explain", "--stats"}) {
    EXPECT_THAT(shell("ladle -n 1% -r a.gz " + option).err,
                HasSubstr("scan       " + twice + " blocks"));
  }
}

TEST_F(ShardsTest, AWindowTooLargeForAWorkerIsDecodedAlone) {
  const Records lines = numbered_lines(200'000);
  write("head", joined({lines.begin(), lines.begin() + 10'000}));
  write("rest", joined({lines.begin() + 10'000, lines.end()}));
  shell("(zstd -1 < head; zstd -1 --long=24 < rest) > a; cat head rest > plain");
  for (const std::string job : {"count", "-s 4 -n 100", "-s 4 -n 1%"}) {
    const Outcome outcome = shell("ladle " + job + " --threads 4 --memory 128M a a a a");
    EXPECT_EQ(outcome.err, "");
    EXPECT_TRUE(same_bytes(outcome.out, shell("ladle " + job + " plain plain plain plain").out));
  }
}

TEST_F(ShardsTest, ThePlanSaysHowManyAreReadAtATime) {
  write_table_in_shards();
  EXPECT_THAT(shell("ladle -n 5 --explain --threads 3 in").err,
              HasSubstr("8 files are read side by side, 3 at a time"));
  for (const std::string limit : {"--threads 1", "--threads 3 --memory 1M"}) {
    EXPECT_THAT(shell("ladle -n 5 --explain in " + limit).err,
                ::testing::Not(HasSubstr("by side")));
  }
}

}  // namespace
}  // namespace ladle::test
