#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class InputsTest : public Fixture {
 protected:
  std::string part(size_t from, size_t to) const {
    return joined({lines.data() + from, lines.data() + to});
  }

  Records lines = numbered_lines(60'000, 60);
};

TEST_F(InputsTest, APipeGivesTheFilesSampleAtEverySize) {
  for (size_t size = 0; size <= 70; ++size) {
    const Records few(lines.data(), lines.data() + size);
    for (const uint64_t count : {0U, 1U, 3U, 8U}) {
      ASSERT_EQ(sample_of({pipe_of(joined(few))}, count, size), expected_sample(few, count, size));
    }
  }
  EXPECT_EQ(sample_of({pipe_of("a\nb\n")}, ~0UL, 1), "a\nb\n");
}

TEST_F(InputsTest, KeptRecordsSpill) {
  options.memory = kMiB;
  EXPECT_TRUE(same_bytes(sample_of({pipe_of(joined(lines))}, 24'000, 2),
                         expected_sample(lines, 24'000, 2)));
  EXPECT_EQ(report.strategy, "stream");
  EXPECT_GT(report.io.scratch.bytes, kMiB);
  EXPECT_THAT(listing(), IsEmpty());
}

TEST_F(InputsTest, APercentageReadsAPipeOrACompressedFileOnce) {
  const std::string expected = expected_sample(lines, 600, 3);
  EXPECT_EQ(sample_of({pipe_of(joined(lines))}, Count::parse("1%"), 3), expected);
  EXPECT_EQ(report.io.scratch.bytes, 0U);
  write("in", joined(lines));
  shell("gzip in");
  EXPECT_EQ(sample_of({path("in.gz")}, Count::parse("1%"), 3), expected);
  EXPECT_EQ(report.io.scratch.bytes, 0U);
  EXPECT_EQ(report.io.scan.bytes, fs::file_size(path("in.gz")));
}

TEST_F(InputsTest, AGivenCountKeepsNothingAndIsChecked) {
  options.memory = kMiB;
  options.records = lines.size();
  EXPECT_TRUE(same_bytes(sample_of({pipe_of(joined(lines))}, Count::parse("50%"), 4),
                         expected_sample(lines, 30'000, 4)));
  EXPECT_EQ(report.io.scratch.bytes, 0U);
  for (const uint64_t wrong : {1U, 3U}) {
    options.records = wrong;
    EXPECT_THAT(error_of<InputError>([&] { sample_of({pipe_of("a\nb\n")}, 1, 1); }),
                HasSubstr("there are 2 records"));
  }
}

TEST_F(InputsTest, WithAGivenCountOutputStartsBeforeTheInputEnds) {
  // The producer goes on only after the consumer has seen a record.
  const Outcome outcome = shell(R"(mkfifo seen
    { echo a; read -r < seen; echo b; } | timeout 60 ladle --records 2 -n 2 | { head -1; echo > seen; cat; })");
  EXPECT_EQ(outcome.out, "a\nb\n");
}

TEST_F(InputsTest, OnePassIsTakenWhenTheDiskWouldBeReadTwice) {
  const fs::path file = write("in", joined(lines));
  options.direct = true;
  EXPECT_EQ(sample_of({file}, 500, 5), expected_sample(lines, 500, 5));
  EXPECT_EQ(report.strategy, "stream");
  EXPECT_EQ(report.io.fetch.bytes, 0U);
  sample_of({file}, 2, 5);
  EXPECT_EQ(report.strategy, "seek");
}

TEST_F(InputsTest, MixedFilesAreOnePopulationUnderOneHeader) {
  write("a.csv", "id\n" + part(0, 20'000));
  write("b.csv", "\xEF\xBB\xBFid\r\n" + part(20'000, 30'000));
  write("c.csv", "");
  std::string open_end = "id\n" + part(30'000, 45'000);
  open_end.pop_back();
  write("d.csv", open_end);
  write("e", "id\n" + part(45'000, 60'000));
  for (const char* count : {"600", "1%"}) {
    const Outcome outcome =
        shell(std::string("ladle index a.csv; zstd -qf b.csv; rm -f f; mkfifo f; cat e > f &\n") +
              "ladle -f csv -H -s 6 a.csv b.csv.zst c.csv <(gzip < d.csv) f -n " + count);
    EXPECT_EQ(outcome.err, "");
    EXPECT_TRUE(same_bytes(outcome.out, "id\n" + expected_sample(lines, 600, 6)));
  }
}

TEST_F(InputsTest, HeadersAndFormatsMustAgree) {
  EXPECT_THAT(error_of<InputError>([&] {
                sample_of({write("a.csv", "x\n1\n"), write("b.csv", "y\n1\n")}, 1, 1);
              }),
              ::testing::ContainsRegex("b.csv: its header differs from that of .*a.csv"));
  EXPECT_THROW(sample_of({write("lf", "a\n"), write("cr", "a\rb\r")}, 1, 1), InputError);
  EXPECT_THROW(sample_of({write("failed-download.gz", "")}, 1, 1), InputError);
  EXPECT_THROW(sample_of({write("a.fa", ">a\nA\n"), write("b.fq", "@a\nA\n+\nI\n")}, 1, 1),
               InputError);
}

TEST_F(InputsTest, ThereMayBeMoreShardsThanDescriptors) {
  lines.resize(10'000);
  for (size_t i = 0; i < lines.size(); ++i) write("shard-" + std::to_string(10'000 + i), lines[i]);
  for (const std::string strategy : {"seek", "stream"}) {
    const Outcome outcome =
        shell("ulimit -n 64; ladle -n 3000 -s 7 shard-* --strategy " + strategy);
    EXPECT_TRUE(same_bytes(outcome.out, expected_sample(lines, 3000, 7))) << outcome.err;
  }
}

class PairedTest : public Fixture {
 protected:
  static Records reads(size_t count, const std::string& suffix, size_t first = 0) {
    Records result;
    for (size_t i = first; i < first + count; ++i) {
      result.push_back("@read" + std::to_string(i) + suffix + "\nACGT\n+\nIIII\n");
    }
    return result;
  }

  void sample_mates(const Records& first, const Records& second) {
    options.count = 10;
    options.seed = 1;
    sample_paired({write("r1.fq", joined(first)), write("r2.fq", joined(second))}, options,
                  {path("s1"), path("s2")});
  }
};

TEST_F(PairedTest, MatesGetTheSamePositions) {
  for (const auto& [one, two] :
       {std::pair("/1", "/2"), {" 1:N", " 2:N"}, {".3", ".1"}, {"_R1", "_R2"}, {"", ""}}) {
    sample_mates(reads(100, one), reads(100, two));
    EXPECT_EQ(read_file(path("s1")), expected_sample(reads(100, one), 10, 1));
    EXPECT_EQ(read_file(path("s2")), expected_sample(reads(100, two), 10, 1));
  }
}

TEST_F(PairedTest, MatesOutOfStepLeaveNoOutput) {
  EXPECT_THAT(error_of<InputError>([&] { sample_mates(reads(100, ""), reads(99, "")); }),
              ::testing::ContainsRegex("has 100 records and .* has 99"));
  EXPECT_THAT(error_of<InputError>([&] { sample_mates(reads(100, ""), reads(100, "", 1)); }),
              HasSubstr("out of step"));
  EXPECT_THAT(error_of<InputError>([&] { sample_mates(reads(100, ""), {"@a\nAC\n"}); }),
              HasSubstr("cut short"));
  EXPECT_THAT(listing(), ElementsAre("r1.fq", "r2.fq"));
}

TEST_F(PairedTest, OneProgramMayFeedBothMates) {
  const Records all = reads(200'000, "");
  write("in", joined(all));
  const Outcome outcome = shell(R"(mkfifo a b; tee a < in > b &
    timeout 60 ladle -n 50 -s 2 --paired a b -o s1.gz -o s2 && zcat s1.gz | cmp - s2 && cat s2)");
  EXPECT_EQ(outcome.out, expected_sample(all, 50, 2)) << outcome.err;
  EXPECT_EQ(shell("ladle -n 1 --paired in in -o s1").status, 2);
}

}  // namespace
}  // namespace ladle::test
