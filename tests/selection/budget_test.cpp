#include <map>
#include <random>

#include "support/samtools.hpp"
#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

using Sizes = std::vector<uint64_t>;

/// The shortest start of `order` that reaches the budget, for each of `groups` that take turns.
PositionList shortest_start(const PositionList& order, const Sizes& sizes, uint64_t budget,
                            uint64_t groups = 1) {
  std::map<uint64_t, uint64_t> spent;
  PositionList taken;
  for (const uint64_t position : order) {
    if (spent[position % groups] >= budget) continue;
    spent[position % groups] += sizes[position];
    taken.push_back(position);
  }
  std::ranges::sort(taken);
  return taken;
}

PositionList within(const Sizes& sizes, uint64_t budget, uint64_t seed, uint64_t groups = 1) {
  return shortest_start(in_rank_order(sizes.size(), seed), sizes, budget, groups);
}

Sizes sizes_of(const Records& records) {
  Sizes sizes;
  for (const std::string& record : records) sizes.push_back(record.size());
  return sizes;
}

Records reads_of(const Sizes& bases) {
  Records reads;
  for (const uint64_t size : bases) {
    reads.push_back("@r" + std::to_string(reads.size()) + "\n" + std::string(size, 'A') + "\n+\n" +
                    std::string(size, '@') + "\n");
  }
  return reads;
}

using BudgetTest = SelectionFixture;

TEST_F(BudgetTest, EveryOrderIsEquallyLikely) {
  const Sizes sizes = {6, 9, 6, 14};
  const std::string table = "id,size,x\n0,6,.\n1,9,....\n2,6,.\n3,14,........\n";
  Distribution expected;
  PositionList order = {0, 1, 2, 3};
  do expected[shortest_start(order, sizes, 14)] += 1.0 / 24;
  while (std::ranges::next_permutation(order).found);
  options.budget = 14;
  for (const char* unit : {"bytes", "size"}) {
    options.size_by = unit;
    EXPECT_GT(fit(table, 0, expected), kSignificance) << unit;
  }
}

TEST_F(BudgetTest, BytesGiveOneSampleByEveryRoute) {
  Records lines = numbered_lines(40'000, 60);
  lines[77] = "77" + std::string(700'000, '.') + "\n";
  for (const uint64_t budget : {0U, 1U, 30'000U, 1'500'000U}) {
    SCOPED_TRACE(budget);
    options.budget = budget;
    expect_by_every_route(joined(lines), 0, 3, within(sizes_of(lines), budget, 3));
  }
  EXPECT_TRUE(report.external_sort);
}

TEST_F(BudgetTest, AColumnAndGroupsGiveOneSampleByEveryRoute) {
  Sizes tenths(40'000);
  for (size_t i = 0; i < tenths.size(); ++i) tenths[i] = i * i % 37;
  const std::string table = table_of(
      tenths.size(), [&](size_t i) { return std::to_string(tenths[i]) + "e-1"; },
      [](size_t i) { return std::to_string(i % 3001); });
  options.format = Format::csv;
  options.size_by = "weight";
  options.budget = 30'000;
  expect_by_every_route(table, 0, 8, within(tenths, 300'000, 8));
  options.group_by = "group";
  options.budget = 6;
  expect_by_every_route(table, 0, 8, within(tenths, 60, 8, 3001));
}

TEST_F(BudgetTest, BytesOfEachGroupAreThoseThatAreWritten) {
  Records rows;
  for (size_t i = 0; i < 900; ++i) {
    rows.push_back(std::to_string(i) + "," + std::to_string(i % 3) + ",\"a\r\nb\"\r\n");
  }
  options.group_by = "group";
  options.budget = 500;
  EXPECT_EQ(ids_in(sample_of({write("t.csv", "id,group,x\r\n" + joined(rows))}, 0, 2)),
            within(sizes_of(rows), 500, 2, 3));
}

TEST_F(BudgetTest, AnIndexSparesTheScanEvenIfTheFirstGuessesFallShort) {
  Records lines(60'000, "a\n");
  for (size_t i = 0; i < lines.size(); i += 3000) lines[i] = std::string(200'000, 'b') + "\n";
  const fs::path file = write("in", joined(lines));
  index({file}, options);
  for (const uint64_t budget : {100U, 3000U, 900'000U}) {
    options.budget = budget;
    EXPECT_TRUE(
        same_bytes(sample_of({file}, 0, 1), joined(lines, within(sizes_of(lines), budget, 1))));
    EXPECT_EQ(report.io.scan.bytes, 0U);
    if (budget == 100) {
      EXPECT_LT(report.io.fetch.blocks, report.io.input_blocks / 4);
    }
  }
}

TEST_F(BudgetTest, AGuessOfTheInputsSizeSavesMemoryAndAWrongOneCostsOnlyAPass) {
  std::mt19937_64 random(1);
  Records noisy(30'000);
  for (std::string& line : noisy) {
    while (line.size() < 800) line += std::to_string(random());
    line += '\n';
  }
  // The start of the second shrinks to nothing, so that far too many records are expected.
  Records misleading(100'000, std::string(200, 'a') + "\n");
  misleading.insert(misleading.end(), noisy.begin(), noisy.end());
  options.budget = 4'000'000;
  options.threads = 1;  // More threads read further ahead, which makes the guess more cautious.
  const auto passes_over = [&](const Records& lines, uint64_t memory) {
    options.memory = memory;
    write("in", joined(lines));
    shell("zstd -1qf in");
    EXPECT_TRUE(same_bytes(sample_of({path("in.zst")}, 0, 1),
                           joined(lines, within(sizes_of(lines), *options.budget, 1))));
    return report.io.scan.bytes / fs::file_size(path("in.zst"));
  };
  // Without a guess, 11 MB would be kept, for which this has no room.
  EXPECT_EQ(passes_over(noisy, 30 * kMiB), 1U);
  EXPECT_EQ(passes_over(misleading, 72 * kMiB), 2U);
}

TEST_F(BudgetTest, TooSmallAnInputGivesAllWithANote) {
  take_notes();
  const std::string table = "n,g\n2,a\n0,b\n5,b\n";
  options.budget = 100;
  EXPECT_EQ(sample_of({write("t.csv", table)}, 0, 1), table);
  options.size_by = "n";
  EXPECT_EQ(sample_of({path("t.csv")}, 0, 1), table);
  options.group_by = "g";
  options.budget = 3;
  sample_of({path("t.csv")}, 0, 1);
  EXPECT_THAT(notes, ElementsAre("asked for 100 bytes, but the input has only 12; taking all",
                                 "asked for 100 of 'n', but the input has less; taking all",
                                 HasSubstr("'a' has 1 record")));
  EXPECT_THAT(error_of<InputError>([&] { sample_of({write("t.csv", "n,g\n-1,a\n")}, 0, 1); }),
              HasSubstr("line 2: column 'n': the size '-1' is negative"));
}

TEST_F(BudgetTest, CoverageCountsTheBasesOfAllMates) {
  Sizes first(5000);
  Sizes second(5000);
  Sizes both(5000);
  for (size_t i = 0; i < both.size(); ++i) both[i] = (first[i] = i % 90) + (second[i] = i * i % 50);
  const Records ours = reads_of(first);
  const Records theirs = reads_of(second);
  options.coverage = 2.5;
  options.genome_size = 8000;
  options.seed = 7;
  const PositionList expected = within(both, 20'000, 7);
  sample_paired({write("1.fq", joined(ours)), pipe_of(joined(theirs))}, options,
                {path("a"), path("b")});
  EXPECT_TRUE(same_bytes(read_file(path("a")), joined(ours, expected)));
  EXPECT_TRUE(same_bytes(read_file(path("b")), joined(theirs, expected)));

  Records pairs;
  for (size_t i = 0; i < ours.size(); ++i) pairs.push_back(ours[i] + theirs[i]);
  options.interleaved = true;
  EXPECT_TRUE(
      same_bytes(sample_of({write("both.fq", joined(pairs))}, 0, 7), joined(pairs, expected)));
}

TEST_F(BudgetTest, AMateThatFailsOrFallsShortEndsTheJob) {
  options.budget = 50;
  options.size_by = "bases";
  const fs::path good = write("1.fq", joined(reads_of(Sizes(100, 5))));
  for (const std::string& other :
       {joined(reads_of(Sizes(3, 5))), std::string("@r0\nAA\n+\nI\n@r1\n")}) {
    EXPECT_THROW(sample_paired({good, write("2.fq", other)}, options, {path("a"), path("b")}),
                 InputError);
  }
  EXPECT_THAT(error_of<UsageError>([&] { sample_of({write("t.txt", "a\n")}, 0, 1); }),
              HasSubstr("has no bases; the formats with bases are"));
}

TEST_F(BudgetTest, SamAndBamHaveTheSameBases) {
  write("a.sam", kSamHeader + joined(alignments(300, false)));
  const Outcome outcome = shell(R"(set -e; samtools view -b a.sam -o a.bam
    ladle --coverage 2x --genome-size 0.5kb -s 1 a.sam | grep -v ^@ > from-sam
    ladle --budget 1k --size-by bases -s 1 a.bam | samtools view | cmp - from-sam; wc -l < from-sam
    ladle --budget 100 --size-by bases -g RNAME a.bam | samtools view -c)");
  EXPECT_EQ(outcome.out, "25\n6\n") << outcome.err;
}

TEST_F(BudgetTest, SuffixesAreBinaryForBytesAlone) {
  const Outcome outcome = shell(R"((echo n; yes 1 | head -5000) > t.csv
    ladle --budget 2k t.csv | wc -l; ladle --budget 2k --size-by n t.csv | wc -l)");
  EXPECT_EQ(outcome.out, "1025\n2001\n") << outcome.err;
}

}  // namespace
}  // namespace ladle::test
