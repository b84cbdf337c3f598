#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "selection/split/apportioner.hpp"
#include "support/property.hpp"
#include "support/statistics.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

class SplitTest : public TableFixture {
 protected:
  SplitTest() { static_cast<InputOptions&>(chosen) = options; }

  /// The ids in each part. Without sizes, there are three folds.
  std::vector<PositionList> split_of(const fs::path& input, const Records& sizes,
                                     uint64_t seed = 1) {
    Records texts(sizes.empty() ? 3 : sizes.size());
    std::vector<Output> outputs;
    std::vector<Part> parts;
    for (size_t i = 0; i < texts.size(); ++i) {
      outputs.emplace_back(
          Output::Bytes{[&texts, i](std::string_view piece) { texts[i] += piece; }});
      if (sizes.empty()) continue;
      parts.push_back(
          {sizes[i] == "rest" ? std::nullopt : std::optional(Count::parse(sizes[i])), outputs[i]});
    }
    chosen.seed = seed;
    chosen.format = Format::csv;
    report =
        sizes.empty() ? split_into_folds({input}, chosen, outputs) : split({input}, chosen, parts);

    std::vector<PositionList> ids;
    PositionList all;
    for (const std::string& text : texts) {
      EXPECT_TRUE(text.starts_with("id,weight,group\n"));
      EXPECT_TRUE(std::ranges::is_sorted(ids.emplace_back(ids_in(text))));
      EXPECT_EQ(ids.back().size(), report.parts.at(ids.size() - 1));
      all.insert(all.end(), ids.back().begin(), ids.back().end());
    }
    std::ranges::sort(all);
    EXPECT_TRUE(all == oracle_sample(0, report.records, report.records));
    return ids;
  }

  /// The part of each record.
  PositionList labels_of(const fs::path& input, const Records& sizes, uint64_t seed) {
    const auto parts = split_of(input, sizes, seed);
    PositionList labels(report.records);
    for (size_t part = 0; part < parts.size(); ++part) {
      for (const uint64_t id : parts[part]) labels[id] = part;
    }
    return labels;
  }

  static std::string group_of(size_t id) {
    return std::to_string(id % 5 == 0 ? 0 : id * id % 1009);
  }
  static std::string table(size_t rows) { return table_of(rows, group_of, group_of); }

  SplitOptions chosen;
};

TEST_F(SplitTest, SizesAreExact) {
  const fs::path file = write("t", table(101));
  const auto sizes_of = [&](const Records& sizes) { return split_of(file, sizes), report.parts; };
  EXPECT_THAT(sizes_of({"80%", "rest"}), ElementsAre(81, 20));
  EXPECT_THAT(sizes_of({"rest", "10", "0", "10%"}), ElementsAre(81, 10, 0, 10));
  EXPECT_THAT(sizes_of({"50%", "50%", "0%"}), ElementsAre(51, 50, 0));
  EXPECT_THAT(PartSizes(std::vector<std::optional<Count>>(4, Count::parse("25%"))).of(6),
              ElementsAre(2, 2, 1, 1));
  EXPECT_THAT(sizes_of({"100", "1"}), ElementsAre(100, 1));
  EXPECT_THAT(sizes_of({}), ElementsAre(34, 34, 33));
  EXPECT_THROW(sizes_of({"102", "rest"}), InputError);
  EXPECT_THROW(sizes_of({"50", "50"}), InputError);
  for (const Records& wrong : {Records{"60%", "50%"}, {"60%", "30%"}, {"rest", "rest"}}) {
    EXPECT_THROW(sizes_of(wrong), UsageError);
  }
}

TEST_F(SplitTest, EveryPartitionIsEquallyLikely) {
  const fs::path file = write("t", table_of(Records(5, "1"), "aaaaa"));
  Distribution partitions;
  PositionList labels = {0, 0, 1, 2, 2};
  do partitions[labels] = 1.0 / 30;
  while (std::ranges::next_permutation(labels).found);
  const Trial trial = [&](uint64_t seed) { return labels_of(file, {"2", "1", "rest"}, seed); };
  EXPECT_GT(fit_p(partitions, 1200, trial), kSignificance);
  chosen.group_by = "group";
  EXPECT_GT(fit_p(partitions, 1200, trial), kSignificance);
}

TEST_F(SplitTest, GroupsAreSpreadAndKeysAreKeptTogether) {
  const fs::path file = write("t", table(30'000));
  const auto counts_by_group = [&](const Records& sizes) {
    std::map<std::string, std::array<int, 3>> counts;
    const PositionList labels = labels_of(file, sizes, 2);
    for (size_t id = 0; id < labels.size(); ++id) ++counts[group_of(id)].at(labels[id]);
    return counts;
  };
  chosen.group_by = "group";
  for (const auto& [group, count] : counts_by_group({})) {
    ASSERT_LE(std::ranges::max(count) - std::ranges::min(count), 1) << group;
  }
  for (const auto& [group, count] : counts_by_group({"70%", "20%", "10%"})) {
    const double size = count[0] + count[1] + count[2];
    ASSERT_NEAR(count[0], 0.7 * size, 1) << group;
    ASSERT_NEAR(count[2], 0.1 * size, 1) << group;
  }
  EXPECT_THAT(report.parts, ElementsAre(21'000, 6000, 3000));

  std::swap(chosen.key, chosen.group_by);
  double in_first = 0;
  const auto keys = counts_by_group({"70%", "3000", "rest"});
  for (const auto& [key, count] : keys) {
    ASSERT_EQ(std::ranges::count(count, 0), 2) << key;
    in_first += count[0] > 0 ? 1 : 0;
  }
  EXPECT_NEAR(in_first / static_cast<double>(keys.size()), 0.7, 0.08);
}

TEST_F(SplitTest, AnyGroupsAreApportionedToExactSizes) {
  check_property(500, [] {
    Sizes groups(pick(1U, 30U));
    for (uint64_t& size : groups) size = pick(1U, pick(2U, 40U));
    uint64_t left = std::accumulate(groups.begin(), groups.end(), uint64_t{0});
    Sizes sizes(pick(1U, 6U));
    for (uint64_t& size : sizes) left -= size = pick<uint64_t>(0, left + 1);
    sizes.back() += left;
    const uint64_t total = std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
    Sizes given(sizes.size());
    Apportioner apportioner(sizes, false, total);
    const auto settled = [&](uint64_t first, const Sizes& shares) {
      size_t index = 0;
      while (first > 0) first -= groups.at(index++);
      RC_ASSERT(std::accumulate(shares.begin(), shares.end(), uint64_t{0}) == groups[index]);
      for (size_t i = 0; i < sizes.size(); ++i) {
        RC_ASSERT(shares[i] >= groups[index] * sizes[i] / total);
        RC_ASSERT(shares[i] <= divide_up(groups[index] * sizes[i], total));
        given[i] += shares[i];
      }
    };
    for (const uint64_t group : groups) apportioner.add(group, settled);
    RC_ASSERT(given == sizes);
  });
}

TEST_F(SplitTest, ALoneRecordHasEachPartsChanceWhateverTheOtherGroups) {
  for (const bool folds : {false, true}) {
    const Trial trial = [&](uint64_t seed) {
      PositionList part;
      Apportioner apportioner(folds ? Sizes{7, 7, 6} : Sizes{16, 2, 2}, folds, seed);
      const auto settled = [&](uint64_t first, const Sizes& shares) {
        if (first == 5) part = {shares[1] + 2 * shares[2]};
      };
      for (const uint64_t size : {5U, 1U, 5U, 9U}) apportioner.add(size, settled);
      return part;
    };
    const double small = folds ? 1.0 / 3 : 0.1;
    EXPECT_GT(fit_p({{{0}, 1 - 2 * small}, {{1}, small}, {{2}, small}}, 4000, trial),
              kSignificance);
  }
}

TEST_F(SplitTest, KeysThatWereSampledWithTheSameSeedStillSpread) {
  options.key = chosen.key = "id";
  options.fraction = 0.1;
  const std::string taken = sample_of({write("t.csv", table(5000))}, 0, 1);
  chosen.seed = 1;
  report = split_into_folds({write("taken.csv", taken)}, chosen, {path("a"), path("b")});
  EXPECT_THAT(report.parts, ::testing::Each(::testing::Gt(180U)));
}

TEST_F(SplitTest, BudgetAndRouteChangeNothing) {
  const std::string text = table(60'000);
  const fs::path file = write("t", text);
  for (const auto& [group, key] : {std::pair(false, false), {true, false}, {false, true}}) {
    chosen.group_by = group ? Columns("group") : Columns();
    chosen.key = key ? Columns("group") : Columns();
    chosen.memory = kGiB;
    fs::remove(path("t.ladle"));
    const auto expected = split_of(file, {"1000", "rest"});
    chosen.memory = kMiB;
    EXPECT_TRUE(split_of(pipe_of(text), {"1000", "rest"}) == expected);
    index({file}, chosen);
    EXPECT_TRUE(split_of(file, {"1000", "rest"}) == expected);
  }
}

TEST_F(SplitTest, AllOutputsAppearOrNone) {
  write("t.csv", table(1000));
  write("a", "old");
  EXPECT_EQ(shell("ladle split t.csv --part 10:a --part 10:b --part rest:/dev/full").status, 1);
  EXPECT_EQ(shell("ladle split t.csv --part 10:a --part rest:./a").status, 2);
  EXPECT_THAT(listing(), ElementsAre("a", "t.csv"));
  EXPECT_EQ(read_file(path("a")), "old");
  EXPECT_EQ(
      shell("ladle split t.csv --folds 2 -o 'f{}.csv.gz' && ladle count f1.csv.gz f2.csv.gz").out,
      "1000\n");
}

}  // namespace
}  // namespace ladle::test
