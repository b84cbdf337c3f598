// -n with -k, and split -k -g.

#include <map>
#include <set>

#include "scan/row_values.hpp"
#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

using KeyOf = std::function<std::string(size_t)>;

class KeysTest : public SelectionFixture {
 protected:
  KeysTest() {
    options.key = "group";
    options.format = Format::csv;
  }

  static PositionList of_lowest_keys(size_t rows, const KeyOf& key_of, size_t count,
                                     uint64_t seed) {
    const auto hash_of = [&](size_t id) {
      return ValueHash::of(key_of(id)).salted(ValueHash::salt_of(seed, 0));
    };
    std::set<uint64_t> hashes;
    for (size_t id = 0; id < rows; ++id) hashes.insert(hash_of(id));
    while (hashes.size() > count) hashes.erase(std::prev(hashes.end()));
    PositionList ids;
    for (size_t id = 0; id < rows; ++id) {
      if (hashes.contains(hash_of(id))) ids.push_back(id);
    }
    return ids;
  }

  /// The ids in the first of two parts. The keys' groups are in the column "weight".
  PositionList first_part(const fs::path& input, const char* size, uint64_t seed) {
    SplitOptions chosen;
    static_cast<InputOptions&>(chosen) = options;
    chosen.key = "group";
    chosen.group_by = "weight";
    chosen.seed = seed;
    std::string first;
    report =
        split({input}, chosen,
              {{Count::parse(size), Output::Bytes{[&](std::string_view bytes) { first += bytes; }}},
               {std::nullopt, Output::Bytes{[](std::string_view /*bytes*/) {}}}});
    return ids_in(first);
  }
};

TEST_F(KeysTest, EverySetOfKeysIsEquallyLikelyWhateverTheirSizes) {
  const std::string table = table_of(Records(6, "1"), "abaaca");
  EXPECT_GT(
      fit(table, 2, {{{0, 1, 2, 3, 5}, 1.0 / 3}, {{0, 2, 3, 4, 5}, 1.0 / 3}, {{1, 4}, 1.0 / 3}}),
      kSignificance);
}

TEST_F(KeysTest, TheLowestAreTakenByEveryRoute) {
  constexpr size_t kRows = 60'000;
  const KeyOf key_of = [](size_t i) { return std::to_string(i * 7919 % 20'000); };
  const std::string table = table_of(kRows, key_of, key_of);
  for (const char* count : {"0", "1", "300", "75%", "12000"}) {
    SCOPED_TRACE(count);
    expect_by_every_route(table, Count::parse(count), 4,
                          of_lowest_keys(kRows, key_of, Count::parse(count).of(20'000), 4));
  }
  EXPECT_TRUE(report.external_sort);
}

TEST_F(KeysTest, ACountNestsWithAFractionAndFewKeysNeedOnePass) {
  const KeyOf key_of = [](size_t i) { return std::to_string(i / 2); };
  const fs::path file = write("t.csv", table_of(20'000, key_of, key_of));
  options.fraction = 0.01;
  const std::string share = sample_of({file}, 0, 6);
  const uint64_t one_pass = report.io.scan.bytes;
  options.fraction.reset();
  EXPECT_EQ(sample_of({file}, report.sampled / 2, 6), share);
  EXPECT_EQ(report.io.scan.bytes, one_pass);
}

TEST_F(KeysTest, TooFewKeysGiveAllWithANote) {
  take_notes();
  options.skip_bad = true;
  EXPECT_THAT(ids_in(sample_of({write("t.csv", "id,group\n0,a\n1\n2,b\n3,a\n")}, 5, 1)),
              ElementsAre(0, 2, 3));
  EXPECT_EQ(notes.back(), "asked for 5 keys, but there are only 2; taking all");
}

TEST_F(KeysTest, AStratifiedSplitOfKeysHasTheExactProbabilities) {
  const fs::path file = write("t.csv", table_of({"x", "y", "x", "x", "y", "x"}, "acabda"));
  const Distribution expected = {
      {{0, 1, 2, 5}, 0.25}, {{0, 2, 4, 5}, 0.25}, {{1, 3}, 0.25}, {{3, 4}, 0.25}};
  EXPECT_GT(fit_p(expected, 1000, [&](uint64_t seed) { return first_part(file, "50%", seed); }),
            kSignificance);
  EXPECT_THAT(error_of<InputError>([&] { first_part(file, "5", 1); }),
              HasSubstr("add up to 5 keys, but there are 4"));
}

TEST_F(KeysTest, AStratifiedSplitOfManyKeysIsExactAtAnyBudget) {
  const auto number_of = [](size_t i) { return i / 2 % 20'000; };
  const KeyOf key_of = [&](size_t i) { return std::to_string(number_of(i)); };
  const KeyOf group_of = [&](size_t i) { return std::to_string(number_of(i) % 2000); };
  const std::string table = table_of(80'000, group_of, key_of);
  const PositionList ids = first_part(pipe_of(table), "30%", 9);
  EXPECT_TRUE(report.external_sort);
  std::map<std::string, size_t> by_key;
  std::map<std::string, size_t> by_group;
  for (const uint64_t id : ids) {
    ++by_key[key_of(id)];
    ++by_group[group_of(id)];
  }
  EXPECT_EQ(by_key.size(), 6000U);
  for (const auto& [key, records] : by_key) ASSERT_EQ(records, 4U) << key;
  for (const auto& [group, records] : by_group) ASSERT_EQ(records, 12U) << group;

  options.memory = kGiB;
  options.threads = 5;
  EXPECT_TRUE(first_part(write("t.csv", table), "30%", 9) == ids);
}

TEST_F(KeysTest, AKeyInTwoGroupsIsNamedAndABadRecordIsLeftOut) {
  EXPECT_THAT(error_of<InputError>([&] {
                first_part(pipe_of(table_of({"x", "y", "x", "z"}, "abaa")), "50%", 1);
              }),
              HasSubstr("key 'a' is in two groups: 'x' in record 1 and 'z' in record 4"));
  options.skip_bad = true;
  EXPECT_THAT(first_part(write("t.csv", "id,weight,group\n0,x,a\n1\n2,x,a\n"), "100%", 1),
              ElementsAre(0, 2));
}

}  // namespace
}  // namespace ladle::test
