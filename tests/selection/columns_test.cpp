#include <algorithm>
#include <set>

#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

class ColumnsTest : public SelectionFixture {
 protected:
  std::string refusal(const std::string& name, const std::string& content) {
    return error_of<InputError>([&] { sample_of({write(name, content)}, 1, 1); });
  }
};

/// Two draws in proportion to `weights`.
Distribution pairs(const std::vector<double>& weights, bool replace) {
  double total = 0;
  for (const double weight : weights) total += weight;
  Distribution result;
  for (uint64_t a = 0; a < weights.size(); ++a) {
    for (uint64_t b = 0; b < weights.size(); ++b) {
      const double chance =
          weights[a] / total * weights[b] / (replace ? total : total - weights[a]);
      if (chance > 0 && (replace || a != b)) result[{std::min(a, b), std::max(a, b)}] += chance;
    }
  }
  return result;
}

TEST_F(ColumnsTest, WeightsGiveTheExactProbabilitiesAtAnyScale) {
  options.weight = "weight";
  for (const bool replace : {false, true}) {
    for (const std::string scale : {"", "e-300", "e307"}) {
      options.replace = replace;
      const std::string table =
          table_of({"1" + scale, "0", "9" + scale, "4" + scale, "6" + scale}, "aaaaa");
      EXPECT_GT(fit(table, 2, pairs({1, 0, 9, 4, 6}, replace)), kSignificance) << replace << scale;
    }
  }
}

TEST_F(ColumnsTest, TinyWeightsStillCompeteAfterHugeOnes) {
  options.weight = "weight";
  EXPECT_GT(
      fit(table_of({"1e300", "1e-300", "3e-300"}, "aaa"), 2, {{{0, 1}, 0.25}, {{0, 2}, 0.75}}),
      kSignificance);
  EXPECT_THAT(ids_in(sample_of({write("t.csv", table_of({"0", "2", "-0"}, "aaa"))}, 3, 1)),
              ElementsAre(1));
}

TEST_F(ColumnsTest, GroupsAreSampledUniformlyAndIndependently) {
  options.group_by = "group";
  const std::string table = table_of({"1", "1", "3", "1", "0", "1"}, "abaabc");
  Distribution uniform;
  for (const uint64_t a : {0U, 2U, 3U}) {
    for (const uint64_t b : {1U, 4U}) uniform[{std::min(a, b), std::max(a, b), 5}] = 1.0 / 6;
  }
  EXPECT_GT(fit(table, 1, uniform), kSignificance);
  options.replace = true;
  EXPECT_GT(fit(table, 1, uniform), kSignificance);
  options.replace = false;
  options.weight = "weight";
  EXPECT_GT(fit(table, 1, {{{0, 1, 5}, 0.2}, {{1, 2, 5}, 0.6}, {{1, 3, 5}, 0.2}}), kSignificance);
}

TEST_F(ColumnsTest, APercentageIsTakenOfEachGroup) {
  options.group_by = "group";
  const auto group = [](size_t i) { return i < 100 ? "a" : i < 130 ? "b" : "c"; };
  const fs::path file = write("t.csv", table_of(
                                           139, [](size_t) { return "1"; }, group));
  std::string groups;
  for (const uint64_t id : ids_in(sample_of({file}, Count::parse("5%"), 1))) groups += group(id);
  // 5, 1.5 and 0.45 records make 7 in all.
  EXPECT_THAT(groups, testing::AnyOf("aaaaabb", "aaaaabc"));
}

TEST_F(ColumnsTest, BudgetThreadsAndRouteChangeNothing) {
  const std::string table = table_of(
      90'000, [](size_t i) { return std::to_string(i % 97); },
      [](size_t i) { return std::to_string(i % 3 == 0 ? 0 : i * 7919 % 20'011); });
  const fs::path file = write("t.csv", table);
  index({file}, options);
  options.format = Format::csv;
  for (unsigned mode = 1; mode < 8; ++mode) {
    if (mode == 4) continue;
    options.weight = (mode & 1) != 0 ? std::optional("weight") : std::nullopt;
    options.group_by = (mode & 2) != 0 ? Columns("group") : Columns();
    options.replace = (mode & 4) != 0;
    for (const char* count : {"2", "40%"}) {
      options.memory = kGiB;
      options.threads = 3;
      const std::string expected = sample_of({file}, Count::parse(count), 5);
      options.memory = kMiB;
      options.threads = 1;
      EXPECT_TRUE(same_bytes(sample_of({file}, Count::parse(count), 5), expected))
          << mode << " " << count;
      EXPECT_TRUE(same_bytes(sample_of({pipe_of(table)}, Count::parse(count), 5), expected))
          << mode << " " << count;
      EXPECT_EQ(report.external_sort, mode != 1 || count[0] == '4') << mode << " " << count;
    }
  }
}

TEST_F(ColumnsTest, KeysAreTakenWholeAndJoinAcrossFormats) {
  options.key = "group";
  options.fraction = 0.5;
  const auto key = [](size_t i) { return std::to_string(i % 400); };
  const auto spelling = [&](size_t i) { return i < 400 ? key(i) : "\"" + key(i) + "\""; };
  const std::string half = sample_of({write("t.csv", table_of(800, key, spelling))}, 0, 1);
  const PositionList ids = ids_in(half);
  EXPECT_NEAR(static_cast<double>(ids.size()), 400, 80);
  std::string objects;
  std::string expected;
  for (size_t i = 0; i < 800; ++i) {
    EXPECT_EQ(std::ranges::count(ids, i), std::ranges::count(ids, i % 400));
    const std::string object = R"({"x":{"group":1},"group": )" + spelling(799 - i) + " }\n";
    objects += object;
    if (std::ranges::count(ids, 799 - i) > 0) expected += object;
  }
  EXPECT_EQ(sample_of({write("t.jsonl", objects)}, 0, 1), expected);

  EXPECT_THROW(sample_of({write("half.csv", half)}, 0, 1), InputError);
  EXPECT_NEAR(static_cast<double>(ids_in(sample_of({path("half.csv")}, 0, 2)).size()), 200, 70);
  options.allow = {"reused-seed"};
  EXPECT_EQ(sample_of({path("half.csv")}, 0, 1), half);
}

TEST_F(ColumnsTest, KeysAreIndependentOfEachOther) {
  options.key = "group";
  options.fraction = 0.25;
  EXPECT_GT(fit(table_of({"1", "1", "1"}, "aba"), 0,
                {{{}, 9.0 / 16}, {{0, 2}, 3.0 / 16}, {{1}, 3.0 / 16}, {{0, 1, 2}, 1.0 / 16}}),
            kSignificance);
}

TEST_F(ColumnsTest, ColumnsAreFoundByNameNumberOrPath) {
  const std::string header = "\"a;b\"; Price ;x;X\n";
  const fs::path table = write("t.csv", header + "\"1;\n\";0;1;1\n2;\" 0,5\";1;1\n");
  for (const char* name : {"price", " Price ", "2"}) {
    options.weight = name;
    EXPECT_EQ(sample_of({table}, 2, 1), header + "2;\" 0,5\";1;1\n") << name;
  }
  options.weight = "x ";
  EXPECT_THAT(refusal("t.csv", header), HasSubstr("ambiguous"));
  options.weight = "cost";
  EXPECT_THAT(refusal("t.csv", header),
              HasSubstr("no column 'cost'; there are 'a;b', ' Price ', 'x', 'X'"));
  EXPECT_THAT(refusal("t.jsonl", "{\"a\":1,\"b\":2}\n"),
              HasSubstr("line 1: there is no field 'cost'; there are 'a', 'b'"));
  EXPECT_THAT(refusal("t.txt", "1\n"), HasSubstr("there is no header"));
  options.weight = "a.b";
  EXPECT_EQ(sample_of({write("t.jsonl", "{\"a\":{\"b\":0}}\n{\"\\u0061\":{\"b\":\"1\"}}\n")}, 2, 1),
            "{\"\\u0061\":{\"b\":\"1\"}}\n");
}

TEST_F(ColumnsTest, ABadWeightNamesItsLineAndColumn) {
  options.weight = "w";
  std::string rows = "w,note\n";
  for (int i = 0; i < 40'000; ++i) rows += "1,\"a\nb\"\n\n";
  const std::string long_note = ",\"" + std::string(300'000, '\n') + "\"\n";
  for (const auto& [weight, fault] : {std::pair("-1", "negative"),
                                      {"", "empty"},
                                      {"nan", "not a number"},
                                      {"1 kg", "not a number"},
                                      {"\"1,5,5\"", "not a number"},
                                      {"1e999", "out of range"}}) {
    for (const std::string& note : {std::string(",x\n"), long_note}) {
      EXPECT_THAT(refusal("t.csv", (rows + weight).append(note)),
                  ::testing::AllOf(HasSubstr("t.csv: line 120,002: column 'w'"), HasSubstr(fault)));
    }
  }
  EXPECT_THAT(refusal("t.csv", "a,w\n1,1\n2\n"), HasSubstr("line 3: the row has no column 'w'"));
  EXPECT_THAT(refusal("t.jsonl", "{\"w\":1}\n\n{\"w\":null}"), HasSubstr("line 3: column 'w'"));
  EXPECT_THAT(refusal("t.jsonl", "{\"w\":1}\n{\"w\n"), HasSubstr("line 2: it is not JSON"));
  options.max_record_bytes = 100'000;
  EXPECT_THAT(refusal("t.csv", "w,note\n1" + long_note),
              ::testing::ContainsRegex("line 2: .*--max-record-bytes"));
}

}  // namespace
}  // namespace ladle::test
