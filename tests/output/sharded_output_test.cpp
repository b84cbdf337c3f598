#include <nlohmann/json.hpp>

#include "support/job_fixture.hpp"
#include "support/samtools.hpp"

namespace ladle::test {
namespace {

class ShardedOutputTest : public JobFixture {
 protected:
  Contents shards_of(const fs::path& input, const std::string& pattern = "p{}") {
    reset();
    fs::remove(path("out"));
    report = sample({input}, options, path(pattern));
    return outputs();
  }

  const fs::path letters = write("in.csv", "id\na\nbbbbbbbbbbbb\nc\ndd\ne\n");
};

TEST_F(ShardedOutputTest, EachShardHasTheHeaderAndSoManyRecords) {
  options.shard_records = 2;
  EXPECT_EQ(shards_of(letters), (Contents{{"p00001", "id\na\nbbbbbbbbbbbb\n"},
                                          {"p00002", "id\nc\ndd\n"},
                                          {"p00003", "id\ne\n"}}));
  EXPECT_EQ(nlohmann::json::parse(to_json(report)).at("shards"), 3);
  options.shard_records = 5;
  EXPECT_EQ(shards_of(letters), (Contents{{"p00001", read_file(letters)}}));
  options.count = 0;
  EXPECT_EQ(shards_of(letters), (Contents{{"p00001", "id\n"}}));
}

TEST_F(ShardedOutputTest, BytesCountTheHeaderAndOnlyOneRecordMayExceedThem) {
  options.shard_bytes = 8;
  EXPECT_EQ(shards_of(letters), (Contents{{"p00001", "id\na\n"},
                                          {"p00002", "id\nbbbbbbbbbbbb\n"},
                                          {"p00003", "id\nc\ndd\n"},
                                          {"p00004", "id\ne\n"}}));
}

TEST_F(ShardedOutputTest, ShardsAreTheWholeOutputAtAnyBudgetAndThreadCount) {
  Records lines = numbered_lines(20'000);
  lines[99] = std::string(3'000'000, 'x') + "\n";
  write("in", joined(lines));
  for (const bool shuffled : {false, true}) {
    options.count = Count::parse("100%");
    options.shuffle = shuffled;
    options.shard_bytes.reset();
    const std::string whole = sample_of({file}, options.count, 1);
    options.shard_bytes = 100'000;
    options.memory = kMiB;
    options.threads = 1;
    const Contents shards = shards_of(pipe_of(joined(lines)));
    std::string all;
    for (const auto& [name, bytes] : shards) all += bytes;
    EXPECT_TRUE(same_bytes(all, whole));
    EXPECT_GT(shards.size(), 20U);
    options.memory = kGiB;
    options.threads = 5;
    EXPECT_TRUE(shards_of(file) == shards);
  }
}

TEST_F(ShardedOutputTest, EachIsCompressedByItsSuffix) {
  const Outcome outcome = shell(R"(set -e; seq 400000 > in-long
    for codec in gz:gzip bgz:gzip zst:zstd xz:xz bz2:bzip2; do
      suffix=${codec%:*}; tool=${codec#*:}
      ladle -p 1 in-long --shard-records 399990 --threads 3 -o "p{}.$suffix"
      cat p*.$suffix | $tool -dc | cmp - in-long; $tool -dc < p00002.$suffix | wc -l
      : | ladle -n 1 -q --shard-records 1 -o "empty{}.$suffix"; $tool -t < empty00001.$suffix
    done)");
  EXPECT_EQ(outcome.out, "10\n10\n10\n10\n10\n");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(ShardedOutputTest, EachShardOfBamIsBam) {
  write("a.sam", kSamHeader + joined(alignments(250, false)));
  const Outcome outcome = shell(R"(set -e; samtools view -b a.sam -o a.bam
    ladle shuffle a.bam --shard-records 100 -o 'p{}.bam'; samtools quickcheck p*.bam
    for shard in p*.bam; do samtools view -c $shard; done)");
  EXPECT_EQ(outcome.out, "100\n100\n50\n") << outcome.err;
}

TEST_F(ShardedOutputTest, MatesAndTheRestAreCutAlike) {
  const Outcome outcome = shell(R"(set -e; seq 100 > in
    ladle -n 25 --paired in in --shard-records 10 -o 'a{}' -o 'b{}' --rest 'c{}' --rest d
    cmp a00002 b00002; cat c* | cmp - d; echo a* c00008; wc -l < c00008)");
  EXPECT_EQ(outcome.out, "a00001 a00002 a00003 c00008\n5\n") << outcome.err;
}

TEST_F(ShardedOutputTest, TheyMayOutnumberTheDescriptorsAndStillComeAllOrNone) {
  const Outcome outcome = shell(R"(ulimit -n 64; mkdir good bad
    seq 200 | ladle -p 1 --shard-records 1 -o 'good/{}'; cat good/* | cmp - <(seq 200)
    seq 200 | ladle -n 100% --records 201 --shard-records 1 -o 'bad/{}'
    echo $? $(ls -A good | wc -l) $(ls -A bad | wc -l))");
  EXPECT_EQ(outcome.out, "1 200 0\n") << outcome.err;
}

TEST_F(ShardedOutputTest, ALaterShardNeverReplacesAnInputOrAnotherOutput) {
  options.shard_records = 1;
  write("in00003", "a\nb\nc\n");
  EXPECT_THAT(error_of<UsageError>([&] { shards_of(path("in00003"), "in{}"); }),
              HasSubstr("in00003 is also an input"));
  options.save_positions = path("p00002");
  EXPECT_THAT(error_of<UsageError>([&] { shards_of(letters); }),
              HasSubstr("is named for two outputs"));
  EXPECT_THAT(listing(), ElementsAre("in", "in.csv", "in00003"));
}

TEST_F(ShardedOutputTest, AnIndexThatProvesBadRestartsTheShards) {
  options.count = 5000;
  options.shard_records = 700;
  options.block_size = 64;
  options.save_positions = path("saved");
  const Contents expected = shards_of(file);
  index({file}, options);
  std::string damaged = read_file(path("in.ladle"));
  damaged[damaged.size() * 2 / 3] ^= 1;
  write("in.ladle", damaged);
  options.on_note = [this](std::string_view note) { notes.emplace_back(note); };
  EXPECT_TRUE(shards_of(file) == expected);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("in.ladle")));
}

TEST_F(ShardedOutputTest, LikelyMistakesAreNamed) {
  const auto message_of = [&](const std::string& arguments) {
    return shell("ladle -n 5 in.csv " + arguments).err;
  };
  EXPECT_THAT(message_of("--shard-records 2 -o p"), HasSubstr("needs an output with {}"));
  EXPECT_THAT(message_of("--shard-bytes 0 -o 'p{}'"), HasSubstr("must be 1 or more"));
  for (const std::string call :
       {"-o 'p{}'", "-o 'p{mate}'", "-o a --rest 'p{}'", "--save-positions 'p{}'",
        "--shard-records 2 -o 'p{}{}'", "-o 'p{}' --explain"}) {
    EXPECT_THAT(message_of(call), HasSubstr("fills in")) << call;
  }
  EXPECT_THAT(listing(), ElementsAre("in", "in.csv"));
}

TEST_F(ShardedOutputTest, WhatALongerOutputLeftIsRefusedAndNothingChanges) {
  for (const auto& [longer, shorter, stale] :
       {std::tuple("-n 5 --shard-records 1 -o 'p{}1'", "-n 5 --shard-records 3 -o 'p{}1'",
                   "p000031 to p000051"),
        {"split --folds 12 -o 'f{}.csv'", "split --folds 9 -o 'f{}.csv'", "f10.csv to f12.csv"},
        {"split --paired in.csv --folds 3 -o 'm{}-{mate}'",
         "split --paired in.csv --folds 2 -o 'm{}-{mate}'", "m3-1"}}) {
    const auto run = [&](const std::string& call) { return shell("ladle " + call + " -q in.csv"); };
    ASSERT_EQ(run(longer).err, "");
    ASSERT_EQ(run(longer).err, "");
    const std::string before = shell("ls -A; cat *").out;
    const Outcome outcome = run(shorter);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr(std::string(stale) + " would pass for part of this output"));
    EXPECT_TRUE(same_bytes(shell("ls -A; cat *").out, before));
    EXPECT_EQ(run(std::string(shorter) + " --allow stale-outputs").err, "");
  }
  EXPECT_EQ(shell("touch g2024.csv g03.csv; ladle split in.csv --folds 2 -o 'g{}.csv'").err, "");
}

TEST_F(ShardedOutputTest, JobsWithOneOutputTakeTurns) {
  EXPECT_EQ(shell(R"(seq 4000 > lines; mkdir o
    for try in 1 2 3; do
      for seed in 1 2 3 4; do flock -s o ladle shuffle lines -s $seed --shard-records 40 -o 'o/{}' & done
      wait; cat o/* | sort -u | wc -l
    done; ls -A o | wc -l)")
                .out,
            "4000\n4000\n4000\n100\n");
}

TEST_F(ShardedOutputTest, AnOutputIsWhatItsNameSays) {
  shell(
      "printf 'a,b\\nc,1\\n' > in.csv; tr , '\\t' < in.csv > in.tsv; printf 'a b\\nc d\\n' > "
      "in.txt; printf 'c\\t1\\t9\\n' > "
      "in.bed");
  for (const std::string call :
       {"in.bed -o o.parquet", "in.csv -o o.XLSX", "in.txt -o o.jsonl",
        "in.csv --shard-records 1 -o 'o{}.fa'", "in.csv -o o.csv --rest o.bam"}) {
    EXPECT_THAT(shell("ladle -n 1 " + call).err, HasSubstr("is not converted; name it .")) << call;
  }
  EXPECT_EQ(shell("ls o*").out, "");
  for (const std::string call :
       {"in.csv -o o.txt", "in.csv -o o.csv.gz", "in.tsv -o o.tab", "-f lines in.csv -o o.csv",
        "-o o.bed < in.bed", "in.bed -o o.tsv", "/dev/null -o o.csv"}) {
    EXPECT_EQ(shell("ladle -p 1 " + call).err, "") << call;
  }
}

}  // namespace
}  // namespace ladle::test
