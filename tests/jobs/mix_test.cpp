#include <nlohmann/json.hpp>
#include <set>

#include "support/selection_fixture.hpp"

namespace ladle::test {
namespace {

class MixTest : public TableFixture {
 protected:
  MixTest() { static_cast<RunOptions&>(mixing) = options; }

  /// A source of the numbers from `first` on, one on each line.
  Source numbers(uint64_t first, uint64_t count, const std::string& share) const {
    std::string text;
    for (uint64_t number = first; number < first + count; ++number)
      text += std::to_string(number) + "\n";
    Source source;
    source.path = write("from-" + std::to_string(first), text);
    source.share = share;
    return source;
  }

  PositionList mix_of(const std::vector<Source>& sources, uint64_t seed) {
    std::string text;
    mixing.seed = seed;
    report = mix(sources, mixing, [&](std::string_view record) { text += record; });
    return ids_in(text);
  }

  MixOptions mixing;
};

TEST_F(MixTest, AMixIsWhatTheGuaranteesDefine) {
  constexpr uint64_t kSeed = 7;
  const std::vector<Source> sources = {numbers(0, 90'000, "62.5%"),
                                       numbers(100'000, 9000, "37.5%")};
  // The shares of 80,001 are rounded so that they add up. The second source makes 3 1/3 passes.
  PositionList selected = in_rank_order(90'000, Words{kSeed, Purpose::source_seeds}[0]);
  selected.resize(50'001);
  const PositionList second = in_rank_order(9000, Words{kSeed, Purpose::source_seeds}[1]);
  for (size_t taken = 0; taken < 30'000; ++taken)
    selected.push_back(100'000 + second[taken % 9000]);
  std::ranges::sort(selected);
  std::vector<std::pair<uint64_t, uint64_t>> order;
  for (size_t j = 0; j < selected.size(); ++j)
    order.emplace_back(Words{kSeed, Purpose::order}[j], selected[j]);
  std::ranges::sort(order);
  PositionList expected;
  for (const auto& entry : order) expected.push_back(entry.second);

  mixing.count = 80'001;
  mixing.upsample = true;
  EXPECT_TRUE(mix_of(sources, kSeed) == expected);
  EXPECT_GT(report.io.scratch.bytes, 0U);
  ASSERT_EQ(report.sources.size(), 2U);
  EXPECT_EQ(report.sources[1].sampled, 30'000U);
  EXPECT_DOUBLE_EQ(report.sources[1].passes, 30'000.0 / 9000);

  mixing.memory = kGiB;
  mixing.threads = 5;
  std::vector<Source> moved = sources;
  shell("mkdir shards; split -l 7000 --filter='gzip > shards/$FILE.gz' from-0");
  moved[0].path = path("shards");
  moved[1].path = pipe_of(read_file(sources[1].path));
  EXPECT_TRUE(mix_of(moved, kSeed) == expected);
}

TEST_F(MixTest, EveryChoiceAndOrderIsEquallyLikely) {
  const std::vector<Source> sources = {numbers(0, 3, "50%"), numbers(10, 3, "50%")};
  Distribution mixes;
  for (uint64_t first = 0; first < 3; ++first) {
    for (uint64_t second = 10; second < 13; ++second)
      mixes[{first, second}] = mixes[{second, first}] = 1.0 / 18;
  }
  mixing.count = 2;
  EXPECT_GT(fit_p(mixes, 1500, [&](uint64_t seed) { return mix_of(sources, seed); }),
            kSignificance);
}

TEST_F(MixTest, AHoldoutTakesEachRecordIndependently) {
  Distribution subsets;
  for (unsigned size = 0; size <= 3; ++size) {
    for (const auto& entry : uniform_subsets(3, size))
      subsets[entry.first] = std::pow(0.3, size) * std::pow(0.7, 3 - size);
  }
  const std::vector<Source> sources = {numbers(0, 3, "1x")};
  const Trial trial = [&](uint64_t seed) {
    std::string held;
    mixing.holdout = {0.3, [&](std::string_view record) { held += record; }};
    EXPECT_EQ(mix_of(sources, seed).size() + ids_in(held).size(), 3U);
    return ids_in(held);
  };
  EXPECT_GT(fit_p(subsets, 1500, trial), kSignificance);
}

TEST_F(MixTest, EqualRecordsOfAnySourceFallOnOneSideOfTheHoldout) {
  const std::string call = "ladle mix -s 1 --holdout 20%:val.jsonl -o train.jsonl ";
  EXPECT_EQ(
      printed_by(
          R"(seq -f 'w%g' 3000 > a.txt; (echo id,text; seq 3000 | sed 's/.*/&,w&/') > c.csv
    seq -f '{"n": 1, "body": "w%g"}' 3000 > b.jsonl
    )" + call +
          R"(--source 1x:a.txt --source 0.5x:b.jsonl --columns text=body \
      --source 2.5x:c.csv --columns text --add-columns _source,_row
    texts() { cut -d'"' -f4 $1 | sort -u; }
    comm -12 <(texts val.jsonl) <(texts train.jsonl); texts val.jsonl > first
    test $(wc -l < val.jsonl) = $((3 * $(wc -l < first))); test $(wc -l < first) -gt 500
    )" + call +
          R"(-n 10 --source 100%:b.jsonl --columns text=body; texts val.jsonl | cmp - first)"),
      "");
}

TEST_F(MixTest, RecordsThatAreWrittenAlikeFallOnOneSideOfTheHoldout) {
  printed_by(
      R"(mkdir -p d/lang=en; seq -f '{"m": [{"c": "\u00e9%g", "x": null}], "p": 1.50}' 900 > d/lang=en/a.jsonl
    seq -f '{"lang":"en","p":1.5,"m":[{"c":"é%g"}]}' 900 > b.jsonl
    (echo 'p;lang;m'; seq -f '1,5;en;[{"c":"é%g"}]' 900) > c.csv)");
  for (const std::string key : {"", "-k m"}) {
    EXPECT_EQ(printed_by("ladle mix -s 1 --holdout 20%:val.jsonl " + key +
                         R"( --source 1x:d --source 1x:b.jsonl --source 1x:c.csv -o train.jsonl
      grep -oP '(é|u00e9)\K\d+' val.jsonl | sort | uniq -c | awk '{ print $1 }' | uniq)"),
              "3\n");
  }
}

TEST_F(MixTest, PlainTextHasTheColumnText) {
  write("a.txt", "one, fish\ntwo, fish\n\n");
  write("b", "id,text\n1,red fish\n");
  EXPECT_EQ(printed_by("ladle mix --columns text --where text~fish -k text --holdout 0%:h.jsonl "
                       "--source 1x:a.txt --source 1x:b | sort"),
            "{\"text\":\"one, fish\"}\n{\"text\":\"red fish\"}\n{\"text\":\"two, fish\"}\n");
  EXPECT_EQ(printed_by("ladle mix --source 1x:a.txt --match one -o o.jsonl; cat o.jsonl"),
            "{\"text\":\"one, fish\"}\n");
}

TEST_F(MixTest, TablesThatQuoteDifferentlyKeepTheirValues) {
  write("a.tsv", "n\ttext\n1\t\"y\" z\n");
  write("b.tsv", "n\ttext\n2\t\"l1\nl2\"\n");
  EXPECT_EQ(printed_by("ladle mix --source 1x:a.tsv --source 1x:b.tsv -o m.tsv; "
                       "ladle -p 1 m.tsv -o m.jsonl; sort m.jsonl"),
            "{\"n\":1,\"text\":\"\\\"y\\\" z\"}\n{\"n\":2,\"text\":\"l1\\nl2\"}\n");
}

TEST_F(MixTest, AKeyKeepsItsRecordsOnOneSideOfTheHoldout) {
  EXPECT_EQ(printed_by(R"((echo id,user; seq 9000 | awk '{ print $1 ",u" $1 % 500 }') > t.csv
    ladle mix -s 1 --holdout 10%:val.csv -k user --source 2x:t.csv -o train.csv
    users() { cut -d, -f2 $1 | sort -u; }
    comm -12 <(users val.csv) <(users train.csv); test $(users val.csv | wc -l) -gt 20)"),
            "user\n");
}

TEST_F(MixTest, EachSourceMeetsItsShareOfABudgetAndIsDecodedOnce) {
  const std::string sizes = printed_by(R"(mkdir web
    seq 40000 | awk '{ printf "{\"text\":\"w\",\"tokens\":%d,\"score\":%d}\n", $1 % 9 + 1, $1 % 2 }' > all
    split -n l/4 --filter='zstd > web/$FILE.jsonl.zst' all; seq -f 'three words %g' 900 | gzip > b.gz
    ladle mix -s 1 --memory 1M --budget 50k --upsample --stats-json report -o out.jsonl \
      --source 70%:web --where score=1 --size-by tokens --source 30%:b.gz --size-by words
    grep -c three out.jsonl; grep -c '"score":0' out.jsonl || true
    awk -F'[:,]' '/tokens/ { sum += $4 } END { print sum }' out.jsonl; zcat b.gz | cat - all | wc -c)");
  const auto found = nlohmann::json::parse(read_file(path("report")));
  const uint64_t tokens = found["sources"][0]["amount"];
  EXPECT_TRUE(tokens >= 35'000 && tokens < 35'009) << tokens;
  // The head of each file is decoded once more.
  const uint64_t decoded = found["io"]["decoded_bytes"];
  EXPECT_THAT(ids_in(sizes), ElementsAre(5000, 0, tokens, ::testing::Gt(decoded - 64 * kKiB)));
  EXPECT_EQ(found["amount"], tokens + 15'000);
  EXPECT_EQ(found["sources"][0]["matched"], 20'000);
}

TEST_F(MixTest, AnOptionBelongsToTheSourceBeforeItOrToAll) {
  write("a.csv", "n,x\n1,a\n2,a\n3,a\n");
  write("b.csv", "m,n\nb,1\nb,2\nb,3\n");
  EXPECT_EQ(printed_by("ladle mix --where 'n>1' --source 1x:a.csv --source 1x:b.csv --where 'n<3' "
                       "--columns n,x=m | sort | xargs"),
            "2,a 2,b 3,a n,x\n");
}

TEST_F(MixTest, WhatCannotBeMixedIsRefusedAndLeavesNothing) {
  write("a", "1\n2\n");
  write("r.fq", "@r\nA\n+\nI\n");
  for (const auto& [arguments, advice] : std::vector<std::pair<std::string, std::string>>{
           {"-n 2", "needs sources"},
           {"-n 2 --source a", "like 60%:web/"},
           {"-n 2 --source 60%:a --source 30%:a", "add up to 90%"},
           {"-n 2 --source 2x:a", "a percentage"},
           {"--source 50%:a", "passes"},
           {"-n 6 --source 100%:a", "is 6 records, but it has only 2; give --upsample"},
           {"-n 6 --upsample --source 100%:a --match z", "check its filters"},
           {"--budget 2 --source 50%:a --size-by words --source 50%:a", "give it for each"},
           {"--source 1x:a --source 1x:r.fq", "r.fq is read as"},
           {"--source 1x:a --match z", "no record passes"},
           {"--source 1x:a --source 1x:a -k text --holdout 1%:h", "only some sources"},
           {"--source 1x:a --source 1x:a -f csv --no-header", "no row of names"},
           {"--source 1x:a --holdout 1%:a", "also an input"}}) {
    EXPECT_THAT(refusal_of("ladle mix --shard-records 1 -o 'new/{}' " + arguments),
                HasSubstr(advice));
    EXPECT_THAT(listing(), ElementsAre("a", "r.fq"));
  }
}

}  // namespace
}  // namespace ladle::test
