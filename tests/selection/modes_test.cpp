#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "positions/bernoulli.hpp"
#include "random/exponential.hpp"
#include "random/philox.hpp"
#include "support/statistics.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

std::string shuffled(const Records& records, uint64_t seed) {
  std::vector<std::pair<uint64_t, size_t>> order;
  for (size_t j = 0; j < records.size(); ++j) order.emplace_back(Words{seed, Purpose::order}[j], j);
  std::ranges::sort(order);
  std::string text;
  for (const auto& entry : order) text += records[entry.second];
  return text;
}

using ModesTest = TableFixture;

TEST_F(ModesTest, ReplacementAndOrderGiveThePinnedVectors) {
  for (const auto& vector :
       nlohmann::json::parse(read_file(LADLE_SOURCE_DIR "/data/selection-vectors.json"))) {
    const std::string call = "ladle positions -s " + vector["seed"].get<std::string>() + " --of " +
                             vector["n"].dump() + " -n " + vector["m"].dump();
    EXPECT_EQ(ids_in(shell(call + " --shuffle").out), vector["shuffled"].get<PositionList>());
    EXPECT_EQ(ids_in(shell(call + " --replace").out),
              vector["with_replacement"].get<PositionList>());
  }
}

TEST_F(ModesTest, EveryOtherModeGivesThePinnedVectors) {
  write("t.csv", table_of(
                     40, [](size_t i) { return std::to_string(i * 7 % 11 * 5) + "e-1"; },
                     [](size_t i) { return "g" + std::to_string(i * i % 7); }));
  for (const size_t mate : {1U, 2U}) {
    std::string reads;
    for (size_t i = 0; i < 40; ++i) reads += ">r\n" + std::string(i * mate % 9 + 1, 'A') + "\n";
    write(std::to_string(mate) + ".fa", reads);
  }
  const auto vectors = nlohmann::json::parse(read_file(LADLE_SOURCE_DIR "/data/mode-vectors.json"));
  ASSERT_EQ(vectors.size(), 70U);
  for (const auto& vector : vectors) {
    std::string call = vector["arguments"];
    call += " -s " + vector["seed"].get<std::string>() + " " + vector.value("inputs", "t.csv");
    if (vector.contains("output")) call += " && cat " + vector["output"].get<std::string>();
    EXPECT_EQ(ids_in(shell("ladle " + call).out), vector["ids"].get<PositionList>()) << call;
  }
}

TEST_F(ModesTest, AShuffleIsTheSameAtAnyBudgetAndByAnyRoute) {
  Records lines = numbered_lines(120'000, 400);
  lines[5] = std::string(3 * kMiB, 'x') + "\n";  // Larger than the budget.
  const std::string text = "name\n" + joined(lines);
  const std::string expected = "name\n" + shuffled(lines, 3);
  ShuffleOptions chosen;
  chosen.seed = 3;
  chosen.header = true;
  chosen.temp_dir = folder;
  for (const auto& [memory, input] :
       {std::pair(kGiB, write("in", text)), {kMiB, path("in")}, {16 * kMiB, pipe_of(text)}}) {
    chosen.memory = memory;
    report = shuffle({input}, chosen, path("out"));
    EXPECT_TRUE(same_bytes(read_file(path("out")), expected)) << memory;
    EXPECT_EQ(report.io.scratch.bytes > 0, memory < kGiB);
    EXPECT_EQ(report.sampled, lines.size());
  }
}

TEST_F(ModesTest, EveryOrderIsEquallyLikely) {
  const fs::path file = write("in", "0\n1\n2\n3\n");
  Distribution orders;
  PositionList order = {0, 1, 2, 3};
  do orders[order] = 1.0 / 24;
  while (std::ranges::next_permutation(order).found);
  options.shuffle = true;
  EXPECT_GT(fit_p(orders, 1500, [&](uint64_t seed) { return ids_in(sample_of({file}, 4, seed)); }),
            kSignificance);
}

TEST_F(ModesTest, ShuffledPartsAreThePartsInTheOrderOfAShuffle) {
  for (const std::string limits : {"--memory 1M", "--threads 4"}) {
    EXPECT_EQ(printed_by(R"(seq 150000 > in; rm -rf new; ladle shuffle -s 3 in > order
      ladle split -s 3 in --part 10%:a --part rest:b
      cat in | ladle split -s 3 --part 10%:x --part 'rest:new/{}/y' --shuffle --shard-records 50k )" +
                         limits + R"(
      grep -xFf a order | cmp - x; grep -xFf b order | cmp - <(cat new/*/y); ls new | xargs)"),
              "00001 00002 00003\n");
  }
}

TEST_F(ModesTest, ShuffledMatesStayInStep) {
  const Outcome outcome = shell(R"(seq 50000 > a; seq 50000 | sed 's/$/ mate/' | gzip > b
    ladle shuffle -s 1 --paired a b -o x -o y && ! cmp -s a x && cut -d' ' -f1 y | cmp - x && sort -n x | cmp - a)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(ModesTest, ARecordDrawnTwiceIsReadOnce) {
  options.replace = true;
  for (const auto& [size, count] : {std::pair(50U, 400U), {3000U, 40U}, {3000U, 150'000U}}) {
    const Records lines = numbered_lines(size, size == 50 ? 20'000 : 30);
    PositionList drawn = oracle_draws(7, size, count);
    std::ranges::sort(drawn);
    EXPECT_TRUE(same_bytes(sample_of({pipe_of(joined(lines))}, count, 7), joined(lines, drawn)));
    EXPECT_TRUE(
        same_bytes(sample_of({write("in", joined(lines))}, count, 7), joined(lines, drawn)));
    EXPECT_LE(report.io.fetch.bytes, joined(lines).size());
    EXPECT_EQ(report.external_sort, count > 100'000);
  }
  EXPECT_EQ(sample_of({write("in", "")}, 5, 1), "");
}

TEST_F(ModesTest, TheRestIsWhatTheSampleLeaves) {
  const Records lines = numbered_lines(5000);
  const std::string text = "name\n" + joined(lines);
  options.header = true;
  options.rest = {path("rest")};
  for (const fs::path& input : {write("in", text), pipe_of(text)}) {
    EXPECT_TRUE(
        same_bytes(sample_of({input}, 1200, 8), "name\n" + expected_sample(lines, 1200, 8)));
    EXPECT_TRUE(same_bytes(read_file(path("rest")), "name\n" + expected_sample(lines, 3800, 8)));
  }
  options.fraction = 0.5;
  const std::string half = sample_of({pipe_of(text)}, 0, 8);
  PositionList all = ids_in(half + read_file(path("rest")));
  std::ranges::sort(all);
  EXPECT_EQ(all, ids_in(text));
}

TEST_F(ModesTest, ThePortableLogarithmIsAccurate) {
  for (uint64_t i = 0; i < 6400; ++i) {
    const double u = open_unit(Words{1}[i] >> i % 64);
    ASSERT_NEAR(minus_log_complement(u) / -std::log1p(-u), 1, 1e-15) << u;
  }
  EXPECT_GT(minus_log_complement(open_unit(0)), 0);
  EXPECT_TRUE(std::isfinite(minus_log_complement(open_unit(~0UL))));
}

TEST_F(ModesTest, AFractionTakesEachRecordIndependently) {
  Distribution subsets;
  for (unsigned size = 0; size <= 4; ++size) {
    for (const auto& entry : uniform_subsets(4, size))
      subsets[entry.first] = std::pow(0.3, size) * std::pow(0.7, 4 - size);
  }
  const Trial trial = [](uint64_t seed) {
    const Positions stream = bernoulli_positions(seed, 0.3);
    const PositionBatch first = stream->next();
    return PositionList(first.begin(), std::ranges::lower_bound(first, 4U));
  };
  EXPECT_GT(fit_p(subsets, 5000, trial), kSignificance);
  EXPECT_THAT(bernoulli_positions(1, 1e-30)->next(), IsEmpty());
  EXPECT_EQ(parse_fraction("0.7%"), parse_fraction("0.007"));
}

TEST_F(ModesTest, AFractionWithAnIndexReadsOnlyWhatItNeeds) {
  const std::string text = joined(numbered_lines(50'000));
  options.fraction = 0.001;
  const std::string piped = sample_of({pipe_of(text)}, 0, 9);
  index({write("in", text)}, options);
  EXPECT_EQ(sample_of({path("in")}, 0, 9), piped);
  EXPECT_EQ(report.sampled, ids_in(piped).size());
  EXPECT_EQ(report.io.scan.blocks, 0U);
  EXPECT_LE(report.io.fetch.blocks, 2 * report.sampled);
}

TEST_F(ModesTest, AFractionFlowsWhileTheInputIsStillOpen) {
  for (const std::string arguments : {"", "-f csv -k 1"}) {
    const Outcome outcome = shell(
        "rm -f seen; mkfifo seen; { printf 'a,b\\nc,d\\n'; read -r < seen; echo e,f; } | "
        "timeout 60 ladle -p 100% " +
        arguments + " | { head -2; echo > seen; cat; }");
    EXPECT_EQ(outcome.out, "a,b\nc,d\ne,f\n") << arguments;
  }
}

TEST_F(ModesTest, OptionsThatCannotCombineAreRefusedWithTheReason) {
  write("t.csv", "a\n1\n");
  for (const std::string arguments : {"-p 1% -n 0",
                                      "-p 1% -r",
                                      "-p 1% -w a",
                                      "-p 1% -g a",
                                      "-n 1 -r --upsample",
                                      "--total 1 -g a -w a",
                                      "-n 1 -k a -g a",
                                      "--balance -g a -n 1",
                                      "--balance -g a --quota 1=1",
                                      "--budget 1 -n 1",
                                      "--budget 1 -r",
                                      "--budget 1 -w a",
                                      "--budget 1 -k a -g a",
                                      "--budget 1 -p 1%",
                                      "--budget 1 --probe",
                                      "--budget 1 --coverage 1 --genome-size 1",
                                      "--budget 1 -g a --quota 1=1",
                                      "-n 1 -w a --paired t.csv -o x -o y",
                                      "-n 1 -g a --generator hash",
                                      "--at p -n 1",
                                      "--at p --shuffle",
                                      "--at p -g a",
                                      "--at p --budget 1",
                                      "--at p --probe",
                                      "-n 1 --probe --save-positions p",
                                      "-n 1 --shard-bytes 9 --paired t.csv -o 'x{}' -o 'y{}'",
                                      "split -g a --paired t.csv --folds 2 -o 'x{}{mate}'"}) {
    const Outcome outcome = shell("ladle " + arguments + " t.csv");
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, ::testing::ContainsRegex("cannot combine: [a-z-]")) << arguments;
  }
  for (const std::string arguments :
       {"--balance", "--quota a=1", "-n 1 --size-by a", "--coverage 3", "-n 1 --genome-size 3"}) {
    const Outcome outcome = shell("ladle " + arguments + " t.csv");
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, ::testing::ContainsRegex("needs --|goes with --|go together"))
        << arguments;
  }
}

TEST_F(ModesTest, SplitMatesStayInStepAndAreChecked) {
  const Outcome outcome = shell(R"(set -e; mkdir a b
    reads() { for i in $(seq $1 $2); do printf '@r%d/%d\nAC\n+\nII\n' $i $3; done; }
    reads 1 300 1 > a/L1.fq; reads 301 1000 1 | gzip > a/L2.fq.gz; reads 1 1000 2 > b/L1.fq
    ladle split --paired a b -s 1 --folds 3 -o '{mate}-f{}.{mate}'
    ladle split a -s 1 --folds 3 -o 'alone{}'
    for fold in 1 2 3; do cmp 1-f$fold.1 alone$fold; sed 's,/2,/1,' 2-f$fold.2 | cmp - alone$fold; done
    ladle split a --folds 2 -o 'parted{}{mate}' || test ! -e 'parted1{mate}'
    reads 1 999 2 > short.fq; reads 2 1001 2 > shifted.fq
    for other in short.fq shifted.fq; do ladle split --paired a $other --folds 2 -o 'x{}{mate}' || true; done
    ladle split --paired a b --folds 2 -o 'x{}' || test ! -e x11)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("a (2 files) has 1,000 records and short.fq has 999"));
  EXPECT_THAT(outcome.err, HasSubstr("fills in {mate}"));
  EXPECT_THAT(outcome.err, HasSubstr("the mates are out of step"));
  EXPECT_THAT(outcome.err, HasSubstr("needs {mate}"));
}

}  // namespace
}  // namespace ladle::test
