// Groups of several columns, --balance, --quota, and what is told of the groups.

#include <map>
#include <nlohmann/json.hpp>

#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

class GroupsTest : public SelectionFixture {
 protected:
  GroupsTest() {
    options.group_by = "group";
    options.format = Format::csv;
  }

  using GroupOf = std::function<std::string(size_t)>;

  /// Each group's first records in the random order.
  static PositionList first_of_each(size_t rows, const GroupOf& group_of, uint64_t seed,
                                    const std::function<uint64_t(const std::string&)>& wanted) {
    std::map<std::string, uint64_t> taken;
    PositionList ids;
    for (const uint64_t id : in_rank_order(rows, seed)) {
      if (taken[group_of(id)]++ < wanted(group_of(id))) ids.push_back(id);
    }
    std::ranges::sort(ids);
    return ids;
  }
};

TEST_F(GroupsTest, ValuesOfSeveralColumnsAreNeverMixedUp) {
  const std::string rows =
      "0,x,yz\n1,xy,z\n2,\"x,y\",z\n3,x,\"y,z\"\n4,\"\"\"x\",\"y\"\",z\"\n5,,xyz\n6,xyz,\n";
  const fs::path file = write("t.csv", "id,a,b\n" + rows + rows);
  for (const Records& names : {Records{"a", "b"}, {"a,b"}, {"2,3"}, {"a", "b", "a"}}) {
    options.group_by = names;
    PositionList ids = ids_in(sample_of({file}, 1, 3));
    std::ranges::sort(ids);
    EXPECT_THAT(ids, ElementsAre(0, 1, 2, 3, 4, 5, 6)) << names.front();
  }
  options.group_by = {"a,c"};
  EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 1, 3); }), HasSubstr("no column 'c'"));
}

TEST_F(GroupsTest, AColumnWithACommaInItsNameIsOneColumn) {
  options.group_by = "a,b";
  options.format = Format::automatic;
  const auto groups_in = [&](const std::string& name, const std::string& text) {
    sample_of({write(name, text)}, 1, 1);
    return report.groups.size();
  };
  EXPECT_EQ(groups_in("t.csv", "a,b,\"a,b\"\n1,1,0\n1,2,0\n"), 1U);
  EXPECT_EQ(groups_in("t.jsonl", R"({"a":1,"b":1,"a,b":0})"
                                 "\n"
                                 R"({"a":1,"b":2,"a,b":0})"),
            1U);
  EXPECT_EQ(groups_in("t.jsonl", R"({"a":1,"b":1})"
                                 "\n"
                                 R"({"a":1,"b":2,"a,b":0})"),
            2U);
  options.skip_bad = true;
  EXPECT_EQ(groups_in("t.jsonl", R"({"a":1})"
                                 "\n"
                                 R"({"a,b":2})"
                                 "\n"
                                 R"({"a,b":3})"),
            2U);
}

TEST_F(GroupsTest, SeveralColumnsServeAsKeysAndInSplitsToo) {
  const Outcome outcome = shell(R"(set -e
    (echo id,a,b,both; for i in $(seq 600); do echo $i,$((i % 5)),$((i % 7)),\"$((i % 5)),$((i % 7))\"; done) > t.csv
    for job in '-n 9 -k' '-p 30% -k' '-n 2 -g' 'split --part 30%:- --part rest:x -k' 'split --part 30%:- --part rest:x -g'; do
      cmp <(ladle $job a ${job##* } b -s 1 t.csv) <(ladle $job both -s 1 t.csv)
      if cmp -s <(ladle $job b -s 1 t.csv) <(ladle $job both -s 1 t.csv); then exit 1; fi
    done)");
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
}

TEST_F(GroupsTest, BalanceAndQuotasHaveTheExactProbabilities) {
  const std::string table = table_of({"1", "1", "3", "1", "1"}, "abaab");
  const Distribution two_of_each = {
      {{0, 1, 2, 4}, 1.0 / 3}, {{0, 1, 3, 4}, 1.0 / 3}, {{1, 2, 3, 4}, 1.0 / 3}};
  options.balance = true;
  EXPECT_GT(fit(table, 0, two_of_each), kSignificance);
  options.weight = "weight";
  EXPECT_GT(fit(table, 0, {{{0, 1, 2, 4}, 0.45}, {{0, 1, 3, 4}, 0.1}, {{1, 2, 3, 4}, 0.45}}),
            kSignificance);

  options.balance = false;
  options.weight.reset();
  options.quotas = {{"a", 2}, {"b", Count::parse("100%")}};
  EXPECT_GT(fit(table, 0, two_of_each), kSignificance);
  options.quotas = {{"b", 1}};
  EXPECT_GT(fit(table, 0, {{{1}, 0.5}, {{4}, 0.5}}), kSignificance);
  options.replace = true;
  options.quotas = {{"b", 2}};
  EXPECT_GT(fit(table, 0, {{{1, 1}, 0.25}, {{1, 4}, 0.5}, {{4, 4}, 0.25}}), kSignificance);
}

TEST_F(GroupsTest, BalanceFindsTheSmallestAmongMoreGroupsThanFit) {
  constexpr size_t kRows = 40'003;
  const GroupOf group_of = [](size_t i) { return i < 40'000 ? std::to_string(i % 8000) : "last"; };
  options.balance = true;
  expect_by_every_route(table_of(kRows, group_of, group_of), 0, 5,
                        first_of_each(kRows, group_of, 5, [](const std::string&) { return 3; }));
  EXPECT_TRUE(report.external_sort);
}

TEST_F(GroupsTest, QuotasGiveOneSampleByEveryRoute) {
  constexpr size_t kRows = 30'000;
  const GroupOf group_of = [](size_t i) { return i % 3 == 0 ? "x=y" : std::to_string(i % 3000); };
  const std::string table = table_of(kRows, group_of, group_of);
  for (const char* large : {"1000", "10%"}) {
    options.quotas = {{"x=y", Count::parse(large)}, {"1", 0}, {"2999", 7}};
    for (const char* others : {"0", "2", "20%"}) {
      SCOPED_TRACE(std::string(large) + " " + others);
      const auto wanted = [&](const std::string& group) -> uint64_t {
        if (group == "x=y") return 1000;
        return group == "1" ? 0 : group == "2999" ? 7 : Count::parse(others).of(10);
      };
      expect_by_every_route(table, Count::parse(others), 2,
                            first_of_each(kRows, group_of, 2, wanted));
    }
  }
}

TEST_F(GroupsTest, AShortGroupIsNamedWithItsSizeWhereverItIs) {
  take_notes();
  const GroupOf group_of = [](size_t i) { return i < 5000 ? std::to_string(i % 500) : "rare"; };
  const std::string table = table_of(5002, group_of, group_of);
  options.quotas = {{"7", 11}};
  options.threads = 3;
  for (const fs::path& input : {write("t.csv", table), pipe_of(table)}) {
    notes.clear();
    sample_of({input}, 10, 1);
    EXPECT_THAT(notes, ElementsAre("2 groups gave no record, or fewer than asked for: '7' has 10 "
                                   "records, 'rare' has 2 records"));
    EXPECT_EQ(report.groups.size(), 24U);
    EXPECT_TRUE(report.has_more_groups);
  }
}

TEST_F(GroupsTest, AGroupThatLacksWeightIsNamed) {
  take_notes();
  options.weight = "weight";
  const std::string table = table_of({"1", "1", "0", "0", "0", "2"}, "aabbcc");
  for (const fs::path& input : {write("t.csv", table), pipe_of(table)}) {
    notes.clear();
    EXPECT_EQ(ids_in(sample_of({input}, 2, 1)), (PositionList{0, 1, 5}));
    EXPECT_THAT(
        notes,
        ElementsAre(HasSubstr(
            "'b' has 0 records with a weight above 0, 'c' has 1 record with a weight above 0")));
  }
}

TEST_F(GroupsTest, AStrayValueThatLeavesLittleToBalanceIsNamed) {
  take_notes();
  options.balance = true;
  const GroupOf group_of = [](size_t i) { return i < 1000 ? std::to_string(i % 2) : ""; };
  sample_of({write("t.csv", table_of(1000, group_of, group_of))}, 0, 1);
  sample_of({write("t.csv", table_of(1001, group_of, group_of))}, 0, 1);
  EXPECT_THAT(notes,
              ElementsAre("--balance keeps only 3 of 1,001 records, since the group '' has 1"));
}

TEST_F(GroupsTest, AQuotaForNoGroupIsAnErrorThatListsSome) {
  const fs::path file = write("t.csv", table_of({"1", "1", "1"}, "aba"));
  for (const char* count : {"1", "5%"}) {
    options.quotas = {{"b", 1}, {"A", Count::parse(count)}};
    EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 0, 1); }),
                HasSubstr("no group has the value 'A' of --quota; there are 'b', 'a'"));
  }
  options.quotas = {{"a", 1}, {"a", 2}};
  EXPECT_THROW(sample_of({file}, 0, 1), UsageError);
}

TEST_F(GroupsTest, TheReportHasTheSizesBeforeAndAfter) {
  write("t.csv", "a,b\nz,1\n\xff\x1b,2\nz,1\nz,1\n");
  const Outcome outcome = shell("ladle -g a,b --quota z,1=2 t.csv --stats --stats-json r");
  EXPECT_THAT(outcome.err,
              HasSubstr("  groups     'z,1': 2 of 3\n             '\\xff\\x1b,2': 0 of 1\n"));
  const auto json = nlohmann::json::parse(read_file(path("r")));
  EXPECT_EQ(json["groups"][0].dump(), R"({"records":3,"sampled":2,"value":"z,1"})");
  EXPECT_EQ(json["has_more_groups"], false);
}

}  // namespace
}  // namespace ladle::test
