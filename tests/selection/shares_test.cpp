// Samples and splits come out with the shares that were asked for, or are refused.

#include <map>
#include <set>

#include "selection/split/turns.hpp"
#include "support/property.hpp"
#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

class SharesTest : public SelectionFixture {
 protected:
  /// Its column `group` has one value for every `size` rows.
  static std::string in_groups_of(size_t size, size_t rows) {
    return table_of(
        rows, [](size_t) { return "1"; },
        [size](size_t row) { return std::to_string(row / size); });
  }

  Outcome run(const std::string& arguments) const { return shell("ladle " + arguments); }
};

TEST_F(SharesTest, APercentageOfSmallGroupsIsTheFirstPartOfTheirSplit) {
  const std::string text = in_groups_of(5, 30'005);
  write("t.csv", text);
  options.format = Format::csv;
  options.group_by = "group";
  for (const auto& [share, total] : {std::pair("9%", 2700U), {"10%", 3001U}, {"60%", 18'003U}}) {
    const PositionList part = ids_in(
        run(std::string("split t.csv -g group -s 3 --part ") + share + ":- --part rest:b").out);
    EXPECT_EQ(part.size(), total);
    expect_by_every_route(text, Count::parse(share), 3, part);
    for (const std::string more : {" -w weight", " -r"}) {
      EXPECT_EQ(ids_in(run(std::string("-g group t.csv -n ") + share + more).out).size(), total)
          << more;
    }
  }
  for (const std::string more : {"", " -w weight"}) {
    EXPECT_EQ(ids_in(run("-g group t.csv -n 9% --quota 0=5" + more).out).size(), 5U + 2700U);
  }
}

TEST_F(SharesTest, EveryRecordOfSuchAPercentageHasTheSameChance) {
  options.group_by = "group";
  const std::string table = table_of(Records(4, "1"), "abbb");
  const Distribution even = {{{0}, 0.25}, {{1}, 0.25}, {{2}, 0.25}, {{3}, 0.25}};
  EXPECT_GT(fit(table, Count::parse("25%"), even), 0.001);
  options.replace = true;
  EXPECT_GT(fit(table, Count::parse("25%"), even), 0.001);
}

TEST_F(SharesTest, KeysThatTheSameSeedChoseBeforeAreRefused) {
  write("t.csv", in_groups_of(3, 6000));
  ASSERT_EQ(run("split t.csv -k group -s 1 --part 80%:train.csv --part rest:test.csv").err, "");
  ASSERT_EQ(run("-p 50% -k group -s 1 t.csv -o half.csv").err, "");
  for (const std::string call :
       {"split train.csv --part 80%:a --part rest:b",
        "split train.csv -g weight --part 80%:a --part rest:b", "-p 10% half.csv -o a",
        "-n 10 half.csv -o a", "--budget 1K half.csv -o a"}) {
    const Outcome outcome = run(call + " -k group -s 1");
    EXPECT_EQ(outcome.status, 1) << call;
    EXPECT_THAT(outcome.err, HasSubstr("give another --seed")) << call;
    EXPECT_FALSE(fs::exists(path("a"))) << call;
    EXPECT_EQ(run(call + " -k group -s 2 && rm a").status, 0) << call;
  }
  EXPECT_EQ(run("split half.csv --folds 4 -o 'f{}' -k group -s 1").err, "");
  EXPECT_EQ(run("-p 10% -k group -s 1 --allow reused-seed half.csv").out,
            run("-p 10% -k group -s 1 t.csv").out);
}

TEST_F(SharesTest, EmptyKeysAreRefusedSkippedOrAllowed) {
  write("a.csv", "id,k,l\n1,a,\n2, ,\n3,,\n4,b,c\n");
  write("a.jsonl", "{\"k\":\"a\"}\n{\"k\":null}\n{\"k\":\"\"}\n{\"k\":\"b\"}\n");
  for (const std::string input : {" a.csv -k k", " a.csv -k k,l", " a.jsonl -k k"}) {
    EXPECT_THAT(run("-p 1" + input).err, ::testing::ContainsRegex("key is empty.*--skip-bad"));
    EXPECT_THAT(run("-p 1 --skip-bad" + input).err, HasSubstr("skipped 2 of 4"));
    EXPECT_EQ(run("-p 1 --allow empty-keys" + input).err, "");
  }
  EXPECT_THAT(run("-p 1 --allow all a.csv").err, HasSubstr("empty-keys"));
}

TEST_F(SharesTest, AKeyedPartIsNotEmptyAndTellsAnUnevenShare) {
  write("t.csv", in_groups_of(50, 100));
  for (const std::string call : {"split t.csv -k group --folds 3 -o 'f{}'",
                                 "split t.csv -k group -g weight --folds 3 -o 'f{}'"}) {
    EXPECT_THAT(run(call).err, HasSubstr("no key falls into part"));
    EXPECT_FALSE(fs::exists(path("f1")));
    EXPECT_EQ(run(call + " --allow empty-parts && rm f?").status, 0);
  }
  EXPECT_EQ(run("split t.csv -k group --part 0%:a --part rest:b").status, 0);
  write("heavy.csv", in_groups_of(9000, 9000) + in_groups_of(1, 1000).substr(16));
  EXPECT_THAT(
      run("split heavy.csv -k group -s 1 --folds 2 -o 'f{}'").err,
      ::testing::ContainsRegex("part 1 has (4|5|94|95)\\.?[0-9]*% of the records and not 50%"));
  EXPECT_THAT(run("-p 50% heavy.csv -k group -s 1").err, HasSubstr("% of the records"));
}

TEST_F(SharesTest, ANewKeyMovesAtMostOneOtherAtEachBorderOfAStratifiedSplit) {
  const auto parts_of = [&](const std::string& table) {
    write("t.csv", table);
    run("split t.csv -k id -g group -s 1 --part 70%:0 --part 13%:1 --part 9%:2 --part rest:3");
    std::map<uint64_t, size_t> parts;
    for (size_t part = 0; part < 4; ++part) {
      for (const uint64_t id : ids_in(read_file(path(std::to_string(part))))) parts[id] = part;
    }
    return parts;
  };
  const auto group_of = [](size_t id) { return std::to_string(id * id % 7); };
  auto before = parts_of(table_of(
      300, [](size_t) { return "1"; }, group_of));
  for (size_t keys = 301; keys < 340; ++keys) {
    const auto after = parts_of(table_of(
        keys, [](size_t) { return "1"; }, group_of));
    ASSERT_EQ(after.size(), keys);
    std::set<std::pair<std::string, size_t>> crossed;
    for (const auto& [id, part] : before) {
      for (size_t border = std::min(part, after.at(id)); border < std::max(part, after.at(id));
           ++border) {
        EXPECT_TRUE(crossed.emplace(group_of(id), border).second) << keys;
      }
    }
    before = after;
  }
}

TEST(TurnsTest, EachPartHasItsShareOfAWholeRound) {
  check_property(200, [] {
    Sizes proportions(pick<size_t>(1, 6));
    for (uint64_t& proportion : proportions) proportion = pick<uint64_t>(0, 40);
    ++proportions.back();
    Turns turns(proportions);
    for (uint64_t left = std::reduce(proportions.begin(), proportions.end()); left > 0; --left)
      turns.next();
    RC_ASSERT(turns.taken() == proportions);
  });
}

TEST_F(SharesTest, ABudgetOfKeysIsTheFewestKeysThatReachIt) {
  const std::string text = in_groups_of(3, 60'000);
  write("t.csv", text);
  const PositionList lowest_keys = ids_in(run("-n 4001 -k group -s 5 t.csv").out);
  options.format = Format::csv;
  options.key = "group";
  options.size_by = "weight";
  options.budget = 12'001;
  expect_by_every_route(text, 0, 5, lowest_keys);
}

}  // namespace
}  // namespace ladle::test
