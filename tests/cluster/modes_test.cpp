// Holds each mode on a cluster against one machine: the files, the report and the refusals.

#include <nlohmann/json.hpp>
#include <random>

#include "base/text.hpp"
#include "options/table.hpp"
#include "support/fixture.hpp"
#include "support/local_workers.hpp"

namespace ladle::test {
namespace {

using cluster::Work;
using Files = std::map<std::string, std::string>;

/// One task, a few, and so many that runs are combined in several rounds.
constexpr std::array<cluster::ClusterOptions, 3> kClusters = {{{10'000'000}, {40'000}, {4'000, 3}}};

class ClusterTest : public Fixture {
 protected:
  /// Rows with few labels, many users, and weights that are sometimes 0.
  static std::string rows(size_t count, uint64_t seed, bool as_json) {
    std::mt19937_64 random(seed);
    std::string text = as_json ? "" : "id\tlabel\tuser\tteam\tscore\ttext\n";
    for (size_t row = 0; row < count; ++row) {
      const uint64_t user = random() % 400;
      const std::array<std::string, 6> values = {
          std::to_string(seed * 10'000 + row),  std::string(1, "aaabbc"[random() % 6]),
          "u" + std::to_string(user),           "t" + std::to_string(user % 7),
          std::to_string(random() % 9) + ".25", std::string(random() % 60 + 1, 'x')};
      const auto& [id, label, name, team, score, words] = values;
      const std::string weight = score == "0.25" ? "0" : score;
      text += as_json ? R"({"id":)" + id + R"(,"label":")" + label + R"(","user":")" + name +
                            R"(","team":")" + team + R"(","score":)" + weight + R"(,"text":")" +
                            words + (row % 97 == 5 ? R"(","x)" + id + R"(":")" : "") + "\"}\n"
                      : id + "\t" + label + "\t" + name + "\t" + team + "\t" + weight + "\t" +
                            words + "\n";
    }
    return text;
  }

  /// A plain, an empty, a compressed and an indexed file.
  Inputs shards(const std::string& suffix) {
    const bool as_json = suffix == ".jsonl";
    const Inputs inputs = {write("a" + suffix, rows(900, 1, as_json)), write("b" + suffix, ""),
                           path("c" + suffix + ".zst"), write("d" + suffix, rows(700, 3, as_json))};
    options.fraction = 1;
    sample({write("c" + suffix, rows(400, 2, as_json))}, options, inputs[2]);
    index({inputs[3]}, options);
    return inputs;
  }

  /// Sets options from words such as "group_by=label". An "@" stands for the folder of the outputs.
  template <class Options>
  Options parsed(const std::string& words, Options given = {}) {
    const OptionList table = option_table(given);
    for (std::string word : split_at(' ', words)) {
      if (word.empty()) continue;
      if (const size_t at = word.find('@'); at != std::string::npos) word.replace(at, 1, out(""));
      const size_t sign = word.find('=');
      const auto option = std::ranges::find(table, word.substr(0, sign), &Option::keyword);
      if (option == table.end()) throw std::invalid_argument(word);
      sign == std::string::npos ? option->setter.turn(true)
                                : option->setter.read(word.substr(sign + 1));
    }
    given.on_note = [this](std::string_view note) { notes.emplace_back(note); };
    return given;
  }

  std::string out(const std::string& name) const { return path("out/" + name); }

  /// The files that a job writes, with its report or its error.
  Files result_of(const std::function<Report()>& job) {
    fs::remove_all(out(""));
    fs::create_directory(out(""));
    Files files;
    try {
      auto json = nlohmann::json::parse(to_json(job()));
      for (const char* cost :
           {"io", "seconds", "peak_memory_bytes", "strategy", "external_sort", "generator"})
        json.erase(cost);
      files["the report"] = json.dump();
    } catch (const Error& error) {
      files["the error"] = error.what();
    }
    for (const auto& entry : fs::recursive_directory_iterator(out("")))
      files[entry.path().lexically_relative(out(""))] =
          entry.is_directory() ? "" : read_file(entry);
    return files;
  }

  /// With `refusal`, both must fail with a message that has those words, and leave no file.
  void expect_same(const std::function<Report()>& alone, const MakeWork& make_work,
                   const std::string& refusal = "") {
    const Files expected = result_of(alone);
    if (refusal.empty()) {
      ASSERT_FALSE(expected.contains("the error")) << expected.at("the error");
    }
    for (const cluster::ClusterOptions& settings : kClusters) {
      SCOPED_TRACE("tasks of " + std::to_string(*settings.task_bytes));
      LocalWorkers workers(make_work, FileSystem::kernel());
      Files found = result_of([&] { return workers.run(settings); });
      steps = workers.steps;
      if (!refusal.empty()) {
        EXPECT_THAT(expected, ElementsAre(testing::Pair("the error", HasSubstr(refusal))));
        ASSERT_THAT(found, ElementsAre(testing::Pair("the error", HasSubstr(refusal))));
        continue;
      }
      ASSERT_FALSE(found.contains("the error")) << found.at("the error");
      ASSERT_EQ(found.at("the report"), expected.at("the report"));
      ASSERT_EQ(found.size(), expected.size());
      for (const auto& [name, bytes] : expected)
        ASSERT_TRUE(same_bytes(found[name], bytes)) << name;
    }
  }

  void expect_sample(const Inputs& inputs, const std::string& words, const std::string& name = "o",
                     const std::string& refusal = "") {
    SCOPED_TRACE(words + " into " + name);
    const auto given = parsed<SampleOptions>("seed=7 " + words);
    expect_same([&] { return sample(inputs, given, out(name)); },
                [&] {
                  return Work::of_sample({inputs, given, {out(name)}});
                },
                refusal);
  }

  void expect_split(const Inputs& inputs, const std::string& words, const std::vector<Part>& parts,
                    const std::string& refusal = "") {
    SCOPED_TRACE(words);
    const auto given = parsed<SplitOptions>("seed=7 " + words);
    expect_same([&] { return split(inputs, given, parts); },
                [&] { return Work::of_split(SplitRequest::of_parts(inputs, given, parts)); },
                refusal);
  }

  Source source(const fs::path& file, const std::string& share, const std::string& words = "") {
    auto made = parsed<Source>(words);
    made.path = file;
    made.share = share;
    return made;
  }

  void expect_mix(const std::vector<Source>& sources, MixOptions given, const std::string& name,
                  const std::string& refusal = "") {
    given.seed = 7;
    expect_same([&] { return mix(sources, given, out(name)); },
                [&] { return Work::of_mix(sources, given, out(name)); }, refusal);
  }

  /// Those of the last cluster, by their stages.
  std::map<std::string, size_t> steps;
};

TEST_F(ClusterTest, Draws) {
  const Inputs inputs = shards(".tsv");
  const std::string list = write("list", "1999\n3\n950\n3\n0\n");
  for (const std::string& words : Records{
           "count=0", "count=50", "count=70% shuffle rest=@rest",
           "count=3000 replace save_positions=@p", "count=4500 upsample shuffle save_positions=@p",
           "fraction=0.3 add_columns=_row,_file,_weight",
           "count=40 where=score>3 add_columns=_row save_positions=@p rest=@rest",
           "fraction=1 match=u1 shuffle", "count=9 records=2000", "at=" + list,
           "at=" + list + " rest=@rest"}) {
    expect_sample(inputs, words);
  }
}

TEST_F(ClusterTest, GroupsAndWeights) {
  const Inputs inputs = shards(".tsv");
  for (const char* words :
       {"count=100 weight=score", "count=500 weight=score replace",
        "count=20 group_by=label rest=@rest", "count=2 group_by=user weight=score shuffle",
        "count=3 group_by=user weight=score replace", "count=30% group_by=user",
        "count=30% group_by=user weight=score", "count=8 group_by=user upsample",
        "count=1 group_by=user quota=u7=50% quota=u328=0",
        "group_by=label quota=c=10% quota=a=5"}) {
    expect_sample(inputs, words);
  }
}

TEST_F(ClusterTest, GroupsThatDependOnEachOther) {
  const Inputs inputs = shards(".tsv");
  for (const char* words :
       {"balance group_by=team,label", "balance group_by=team weight=score",
        "balance upsample group_by=label", "total=700 min_per_group=1 group_by=user",
        "total=90 group_by=team add_columns=_weight",
        "count=10% group_by=score bins=score=3 where=label!=c"}) {
    expect_sample(inputs, words);
  }
}

TEST_F(ClusterTest, KeysAndBudgets) {
  const Inputs inputs = shards(".jsonl");
  for (const char* words :
       {"fraction=0.3 key=user rest=@rest", "count=25 key=user shuffle", "count=10% key=user",
        "count=60 key=user replace", "budget=20000",
        "budget=1000 size_by=score where=label=a rest=@rest",
        "budget=30000 size_by=score upsample shuffle", "budget=100M",
        "budget=9 size_by=score group_by=user", "budget=900 size_by=score key=user", "budget=0"}) {
    expect_sample(inputs, words);
  }
}

TEST_F(ClusterTest, ManyGroupsAreDecidedByManySteps) {
  const Inputs inputs = shards(".tsv");
  for (const char* words : {"count=2 group_by=user", "count=30% group_by=user"}) {
    expect_sample(inputs, words);
    EXPECT_GE(steps["selecting"], 3U) << words;
  }
}

TEST_F(ClusterTest, Splits) {
  const Inputs inputs = shards(".tsv");
  const std::vector<Part> shares = {
      {Count::parse("70%"), out("a")}, {Count::parse("10%"), out("b")}, {{}, out("c")}};
  for (const char* words : {"", "shuffle where=score>2", "group_by=label", "group_by=user shuffle",
                            "key=user", "key=user group_by=team"})
    expect_split(inputs, words, shares);
  expect_split(inputs, "key=user shuffle shard_records=300",
               {{500, out("a.jsonl")}, {{}, out("b{}.jsonl.gz")}});

  const auto given = parsed<SplitOptions>("seed=7 group_by=label");
  std::vector<Output> folds;
  for (int fold = 1; fold <= 20; ++fold) folds.emplace_back(out("fold" + std::to_string(fold)));
  expect_same([&] { return split_into_folds(inputs, given, folds); },
              [&] { return Work::of_split(SplitRequest::of_folds(inputs, given, folds)); });
}

TEST_F(ClusterTest, ShardsEndWhereTheyDoOnOneMachine) {
  const Inputs tables = shards(".tsv");
  expect_sample(tables, "fraction=1 shuffle shard_bytes=9000", "{}/part.tsv.zst");
  expect_sample(tables, "count=3000 replace shard_records=700 shard_bytes=35000", "p{}.tsv");
  expect_sample(tables, "count=60 shuffle shard_bytes=1", "p{}.tsv");
  expect_sample(tables, "count=0 shard_records=5", "p{}.tsv");
  expect_sample(tables, "count=50% shuffle shard_bytes=20000 rest=@r{}.csv", "p{}.jsonl");
  expect_sample(shards(".jsonl"), "fraction=1 shuffle shard_bytes=30000", "p{}.csv");
  if (LADLE_HAS_PARQUET)
    expect_sample(tables, "fraction=1 shuffle shard_bytes=60000", "p{}.parquet");
}

TEST_F(ClusterTest, ALargeFileIsWrittenInSlices) {
  const Inputs inputs = {write("in", "name\n" + joined(numbered_lines(20, 2'000'000)))};
  const auto given = parsed<SampleOptions>("seed=7 fraction=1 shuffle header_lines=1");
  for (const std::string& name : {out("o"), out("o.zst")}) {
    const Files expected = result_of([&] { return sample(inputs, given, name); });
    LocalWorkers workers(
        [&] {
          return Work::of_sample({inputs, given, {name}});
        },
        FileSystem::kernel());
    workers.runs_of_each_step = 2;
    const Files found = result_of([&] { return workers.run({4'000'000}); });
    ASSERT_FALSE(found.contains("the error")) << found.at("the error");
    EXPECT_TRUE(found == expected) << name;
    EXPECT_GE(workers.steps["writing"], 2U);
  }
}

TEST_F(ClusterTest, Mixes) {
  const Inputs tables = shards(".tsv");
  const Inputs objects = shards(".jsonl");
  MixOptions given;
  const std::vector<Source> by_passes = {source(objects[0], "2.5x", "where=score>1"),
                                         source(objects[2], "0.3x"), source(objects[3], "1x")};
  expect_mix(by_passes, given, "o.jsonl");

  given.holdout = {0.1, out("val.jsonl")};
  given.add_columns = {"_source", "_row"};
  given.shard_bytes = 30'000;
  given.budget = 8000;
  const std::vector<Source> unlike = {source(tables[0], "70%", "size_by=score"),
                                      source(objects[3], "30%", "size_by=words columns=text,id")};
  expect_mix(unlike, given, "t{}.jsonl.zst", "give --upsample");
  given.upsample = true;
  expect_mix(unlike, given, "t{}.jsonl.zst");
}

TEST_F(ClusterTest, APrefixIsFoundAmongManyRowsOfVeryUnequalSizes) {
  std::string text = "size\n";
  for (int row = 0; row < 150'000; ++row) text += row % 50'000 == 7 ? "900000\n" : "1\n";
  const Inputs inputs = {write("in.tsv", text)};
  const auto given = parsed<SampleOptions>("seed=7 budget=1000000 size_by=size");
  LocalWorkers workers(
      [&] {
        return Work::of_sample({inputs, given, {out("o")}});
      },
      FileSystem::kernel());
  EXPECT_TRUE(result_of([&] { return workers.run({100'000}); }) ==
              result_of([&] { return sample(inputs, given, out("o")); }));
  EXPECT_GT(workers.steps["selecting"], workers.steps["scanning"]);
  EXPECT_LT(workers.longest_message, 100'000U);
}

TEST_F(ClusterTest, Mates) {
  std::array<std::string, 2> reads;
  for (size_t read = 0; read < 900; ++read) {
    for (size_t mate = 0; mate < 2; ++mate) {
      const size_t bases = 5 + read % 7 + 20 * mate;
      reads[mate] += "@r" + std::to_string(read) + "/" + std::to_string(mate + 1) + "\n" +
                     std::string(bases, 'A') + "\n+\n" + std::string(bases, 'I') + "\n";
    }
  }
  const Inputs mates = {write("1.fq", reads[0]), write("2.fq", reads[1])};
  const auto expect_mates = [&](const std::string& words, const std::string& refusal = "") {
    SCOPED_TRACE(words);
    index(mates, options);
    const auto given = parsed<SampleOptions>("seed=7 " + words);
    const std::vector<Output> outputs = {out("1.fq"), out("2.fq")};
    expect_same([&] { return sample_paired(mates, given, outputs); },
                [&] {
                  return Work::of_sample({mates, given, outputs, true});
                },
                refusal);
  };
  expect_mates("count=200 shuffle save_positions=@p");
  expect_mates("coverage=2 genome_size=4000 shuffle");
  expect_split(mates, "paired shuffle", {{100, out("a{mate}.fq")}, {{}, out("b{mate}.fq")}});
  write("2.fq", reads[1].replace(reads[1].find("@r800/"), 5, "@x800"));
  expect_mates("fraction=1", "the name of record 801 is");
  write("2.fq", reads[1].substr(0, reads[1].find("@x800/")));
  expect_mates("count=5", "the mates differ in length");
}

/// Later records have a field "a.b", and a field "k,l". Neither is what the first record meant.
TEST_F(ClusterTest, TheFirstRecordSettlesWhatANameMeans) {
  std::string text = R"({"a":{"b":0},"k":0,"l":0})"
                     "\n";
  for (int row = 0; row < 1500; ++row) {
    const std::string two = std::to_string(row % 2);
    const std::string five = std::to_string(row % 5);
    text += R"({"a.b":)" + two + R"(,"a":{"b":)" + five + R"(},"k,l":)" + two + R"(,"k":)" + five +
            R"(,"l":0})"
            "\n";
  }
  const Inputs inputs = {write("in.jsonl", text)};
  expect_sample(inputs, "count=3 group_by=a.b");
  expect_sample(inputs, "count=3 group_by=k,l");
  const Inputs both = {write("first.jsonl", R"({"lang":"de"})"
                                            "\n"),
                       write("later.jsonl", joined(Records(900, R"({"lang":"fr","LANG":"x"})"
                                                                "\n")))};
  expect_sample(both, "count=3 group_by=Lang");
}

TEST_F(ClusterTest, ChecksAreThoseOfAllRecords) {
  const Inputs inputs = shards(".jsonl");
  expect_sample(inputs, "count=5 where=x30005!=1");
  expect_sample(inputs, "count=5 where=nowhere=1", "o", "no record has the field");
  expect_sample(inputs, "group_by=label quota=z=1", "o", "no group has the value 'z'");
  expect_sample(inputs, "count=5 records=1999", "o", "there are 2000 records");
  expect_split(inputs, "key=user group_by=label", {{5, out("a")}, {{}, out("b")}}, "in two groups");
  expect_split(inputs, "key=label", {{Count::parse("0.1%"), out("a")}, {{}, out("b")}},
               "no key falls into part 1");

  Inputs more = inputs;
  more.push_back(write("e.jsonl", R"({"label":"A"})"
                                  "\n"
                                  R"({"label":"a","score":1})"
                                  "\n"));
  expect_sample(more, "count=5 group_by=label", "o", "differ only in letter case");
  expect_sample(more, "count=5 weight=score", "o", "e.jsonl: line 1: there is no field");
  expect_sample(more, "count=5 weight=score skip_bad rest=@rest");
  EXPECT_THAT(notes.back(), HasSubstr("skipped 1 of 2,002 records"));
  expect_split(more, "group_by=score skip_bad", {{50, out("a")}, {{}, out("b")}});

  sample(inputs, parsed<SampleOptions>("seed=7 fraction=0.5 key=user"), path("half.jsonl"));
  expect_sample({path("half.jsonl")}, "fraction=0.2 key=user", "o", "this same seed");
}

TEST_F(ClusterTest, ColumnsComeFromAllFiles) {
  for (const char* name : {"d/year=1", "d/year=x/more=2"}) fs::create_directories(path(name));
  write("d/year=1/a.tsv", rows(300, 1, false));
  write("d/year=x/more=2/b.tsv", rows(300, 2, false));
  expect_sample({path("d")}, "count=9 group_by=year", "o.jsonl");
  const Inputs unlike = {path("d/year=1/a.tsv"), write("c.tsv", "score\textra\n1\t2\n")};
  expect_sample(unlike, "count=100% union_by_name shuffle", "o.tsv");
}

}  // namespace
}  // namespace ladle::test
