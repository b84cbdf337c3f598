// Totals, bins, upsampling, whole keys, and the weights of these designs.

#include <cmath>

#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

class DesignsTest : public SelectionFixture {
 protected:
  /// The p-value of how often each row is taken, against its chance.
  double fit_of_rows(const std::string& table, const std::vector<double>& chances) {
    constexpr uint64_t kTrials = 1500;
    const fs::path file = write("t.csv", table);
    std::vector<double> observed(chances.size());
    for (uint64_t seed = 0; seed < kTrials; ++seed) {
      for (const uint64_t id : ids_in(sample_of({file}, 0, seed))) ++observed.at(id);
    }
    std::vector<double> expected = chances;
    for (double& chance : expected) chance *= kTrials;
    return chi_square_p(observed, expected);
  }

  /// The last field of each row, added up for each group.
  std::string weights_by_group(const std::string& arguments) const {
    return printed_by("ladle -s 1 --add-columns _weight t.csv " + arguments +
                      " | awk -F, 'NR > 1 { sum[$3] += $4 } END { for (g in sum) print g, sum[g] }'"
                      " | sort | xargs");
  }
};

std::string groups_of_sizes(const std::vector<size_t>& sizes) {
  std::string groups;
  for (size_t group = 0; group < sizes.size(); ++group)
    groups.append(sizes[group], static_cast<char>('a' + group));
  return table_of(Records(groups.size(), "1"), groups);
}

TEST_F(DesignsTest, ATotalGivesEveryRecordTheSameChance) {
  options.group_by = "group";
  options.total = 3;
  // The first group is due 3/5 of a record. With it, the second gives two, and otherwise three.
  Distribution samples;
  for (const auto& [others, chance] : uniform_subsets(4, 3)) {
    samples[{others[0] + 1, others[1] + 1, others[2] + 1}] = 0.4 * chance;
  }
  for (const auto& [others, chance] : uniform_subsets(4, 2)) {
    samples[{0, others[0] + 1, others[1] + 1}] = 0.6 * chance;
  }
  EXPECT_GT(fit(groups_of_sizes({1, 4}), 0, samples), kSignificance);
}

TEST_F(DesignsTest, SmallGroupsAreRaisedUntilNoneIsLeftBelowTheMinimum) {
  options.group_by = "group";
  options.total = 12;
  options.min_per_group = 3;
  // Group c is due 3 of 12, but less once the first two are raised. That leaves 5 for group d.
  std::vector<double> chances = {1, 0.75, 0.75, 0.75, 0.75};
  chances.insert(chances.end(), 10, 0.3);
  chances.insert(chances.end(), 25, 0.2);
  EXPECT_GT(fit_of_rows(groups_of_sizes({1, 4, 10, 25}), chances), kSignificance);
  EXPECT_THAT(refusal_of("ladle --total 9 --min-per-group 3 -g group t.csv"),
              HasSubstr("takes 10 records"));
}

TEST_F(DesignsTest, ATotalIsThePercentageThatItAmountsTo) {
  const std::string table = table_of(
      50'000, [](size_t) { return "1"; }, [](size_t i) { return "g" + std::to_string(i % 9001); });
  options.group_by = "group";
  const PositionList expected = ids_in(sample_of({write("t.csv", table)}, Count::parse("14%"), 5));
  options.total = 7000;
  options.format = Format::csv;
  expect_by_every_route(table, 0, 5, expected);
}

TEST_F(DesignsTest, BinsHoldEqualCountsAndKeepEqualValuesTogether) {
  write("t.csv",
        table_of({"9", "-1", "3", "3", "3", "3", "0.5", "NA", "20", "1e2", "7"}, "aaaaaaaaaaa"));
  options.group_by = "weight";
  options.bins = {"weight=5"};
  sample_of({path("t.csv")}, 1, 1);
  std::map<std::string, uint64_t> sizes;
  for (const GroupReport& group : report.groups) sizes[group.value] = group.records;
  EXPECT_EQ(sizes, (std::map<std::string, uint64_t>{
                       {"", 1}, {"-1..0.5", 2}, {"3..3", 4}, {"7..9", 2}, {"20..100", 2}}));
}

TEST_F(DesignsTest, BinsAreGroupsByEveryRoute) {
  const auto number = [](size_t i) { return std::to_string(i * 7919 % 100'000); };
  const auto bin = [](size_t i) { return std::to_string(i * 7919 % 100'000 / 12'500); };
  const std::string table = table_of(100'000, number, bin);
  options.group_by = "group";
  const PositionList expected = ids_in(sample_of({write("t.csv", table)}, 5, 3));
  options.group_by = "weight";
  options.bins = {"weight=8"};
  options.format = Format::csv;
  expect_by_every_route(table, 5, 3, expected);
  EXPECT_THAT(refusal_of("ladle split -g weight --folds 2 -o 'f{}' t.csv"), HasSubstr("--bins"));
}

TEST_F(DesignsTest, UpsamplingRepeatsAllAndDrawsTheRemainderUniformly) {
  Distribution samples;
  for (const auto& [remainder, chance] : uniform_subsets(4, 2)) {
    PositionList all = {0, 0, 1, 1, 2, 2, 3, 3, remainder[0], remainder[1]};
    std::ranges::sort(all);
    samples[all] = chance;
  }
  options.upsample = true;
  const std::string table = groups_of_sizes({4});
  EXPECT_GT(fit(table, 10, samples), kSignificance);
  options.group_by = "group";
  EXPECT_GT(fit(table, 10, samples), kSignificance);
  options.group_by.reset();
  options.budget = 10;
  options.size_by = "weight";
  EXPECT_GT(fit(table, 0, samples), kSignificance);
}

TEST_F(DesignsTest, UpsamplingIsTheSameByEveryRoute) {
  const std::string table = groups_of_sizes({20'000});
  PositionList expected = in_rank_order(20'000, 4);
  expected.resize(5000);
  for (uint64_t id = 0; id < 40'000; ++id) expected.push_back(id / 2);
  std::ranges::sort(expected);
  options.format = Format::csv;
  options.upsample = true;
  options.group_by = "group";
  expect_by_every_route(table, 45'000, 4, expected);
}

TEST_F(DesignsTest, EveryOrderOfKeysIsEquallyLikely) {
  const std::vector<PositionList> keys = {{0, 3}, {1}, {2, 4}};
  Distribution orders;
  PositionList order = {0, 1, 2};
  do {
    PositionList ids;
    for (const uint64_t key : order) ids.insert(ids.end(), keys[key].begin(), keys[key].end());
    orders[ids] = 1.0 / 6;
  } while (std::ranges::next_permutation(order).found);
  const fs::path file = write("t.csv", table_of(Records(5, "1"), "abcac"));
  ShuffleOptions chosen;
  static_cast<InputOptions&>(chosen) = options;
  chosen.key = "group";
  const Trial trial = [&](uint64_t seed) {
    std::string text;
    chosen.seed = seed;
    shuffle({file}, chosen, [&](std::string_view record) { text += record; });
    return ids_in(text);
  };
  EXPECT_GT(fit_p(orders, 1500, trial), kSignificance);
}

TEST_F(DesignsTest, TheClusterBootstrapDrawsKeysIndependently) {
  options.key = "group";
  options.replace = true;
  const Distribution samples = {
      {{0, 2, 0, 2}, 0.25}, {{0, 2, 1}, 0.25}, {{1, 0, 2}, 0.25}, {{1, 1}, 0.25}};
  EXPECT_GT(fit(table_of(Records(3, "1"), "aba"), 2, samples), kSignificance);
}

TEST_F(DesignsTest, WholeKeysAreTheSameByEveryRoute) {
  write("t.csv", table_of(
                     60'000, [](size_t) { return "1"; },
                     [](size_t i) { return "k" + std::to_string(i % 25'013); }));
  for (const std::string mode : {"shuffle", "-n 100% -r"}) {
    const std::string call = "ladle " + mode + " -k group -s 2 ";
    EXPECT_TRUE(same_bytes(printed_by("zstd < t.csv | " + call + "--memory 1M --threads 1"),
                           printed_by(call + "t.csv")));
  }
}

TEST_F(DesignsTest, TheWeightsOfAGroupAddUpToItsSize) {
  write("t.csv", groups_of_sizes({7, 30, 963}));
  for (const std::string design :
       {"-n 3 -g group", "-n 9 -r -g group", "-n 50 -g group --upsample", "--balance -g group",
        "-n 20% -g group", "--total 300 -g group", "--total 30 --min-per-group 4 -g group",
        "-g group --quota a=2 --quota b=10% -n 5"}) {
    EXPECT_EQ(weights_by_group(design), "a 7 b 30 c 963\n") << design;
  }
  write("t.csv", groups_of_sizes({1000}));
  for (const std::string design : {"-n 8", "-n 8 -r", "-n 250% --upsample"}) {
    EXPECT_EQ(weights_by_group(design), "a 1000\n") << design;
  }
  for (const std::string design : {"-n 3 -w weight", "-p 0.5 -k group", "--budget 1K"}) {
    EXPECT_THAT(refusal_of("ladle --add-columns _weight t.csv " + design),
                HasSubstr("not the weight of this design"));
  }
}

TEST_F(DesignsTest, ARecordThatIsNotSureOfItsGroupHasTheInverseOfItsChance) {
  write("t.csv", groups_of_sizes({2, 2, 2, 2, 2}));
  const std::string weights = " --add-columns _weight -s 1 t.csv | cut -d, -f4 | uniq | xargs";
  EXPECT_EQ(printed_by("ladle --total 2 -g group" + weights), "_weight 5.0\n");
  EXPECT_EQ(printed_by("ladle -p 0.8" + weights), "_weight 1.25\n");
}

}  // namespace
}  // namespace ladle::test
