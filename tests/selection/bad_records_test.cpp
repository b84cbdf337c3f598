// Records whose columns cannot be read, JSON as programs really write it, and seeds used twice.

#include <nlohmann/json.hpp>
#include <random>

#include "formats/tables/lenient_json.hpp"
#include "formats/tables/tables.hpp"
#include "selection/keys/key_spread.hpp"
#include "support/property.hpp"
#include "support/table_fixture.hpp"

namespace ladle::test {
namespace {

using Json = nlohmann::ordered_json;

class BadRecordsTest : public Fixture {
 protected:
  /// Every tenth row is `bad`, after its id.
  fs::path table_with(const std::string& bad) const {
    std::string text = "id,weight,group\n";
    for (size_t i = 0; i < kRows; ++i) {
      text += std::to_string(i) + (i % 10 == 3 ? bad : ",2," + std::to_string(i % 70)) + "\n";
    }
    return write("a.csv", text);
  }

  static constexpr size_t kRows = 70'000;
};

TEST_F(BadRecordsTest, ASkippedWeightIsChosenAsOneOfZero) {
  options.weight = "weight";
  for (const bool replace : {false, true}) {
    options.replace = replace;
    options.skip_bad = false;
    const std::string expected = sample_of({table_with(",0,x")}, 500, 1);
    const fs::path file = table_with(",n/a,x");
    EXPECT_THAT(error_of<InputError>([&] { sample_of({file}, 500, 1); }), HasSubstr("--skip-bad"));
    options.skip_bad = true;
    for (const unsigned threads : {1U, 3U}) {
      options.threads = threads;
      notes.clear();
      EXPECT_TRUE(same_bytes(sample_of({file}, 500, 1), expected));
      EXPECT_EQ(report.skipped, 7000U);
      EXPECT_THAT(
          notes, ElementsAre(::testing::ContainsRegex("skipped 7,000 of 70,000.*line 5: .*'n/a'")));
    }
  }
}

TEST_F(BadRecordsTest, SkippedRecordsGoToTheRestAndToNoPart) {
  table_with("");
  for (const std::string call :
       {"-n 100% -g group a.csv", "-p 1 -k group a.csv", "-n 1M -g group -f csv <(cat a.csv)"}) {
    EXPECT_EQ(shell("ladle --skip-bad --rest rest " + call + " | grep -c ,; grep -vc , rest").out,
              "63001\n7000\n")
        << call;
  }
  const auto split_by = [&](const std::string& option) {
    const Json told = Json::parse(
        shell("ladle split -q --skip-bad a.csv --part 90%:x --part 10%:y --stats-json - " + option)
            .err);
    EXPECT_EQ(told["skipped"], 7000);
    EXPECT_EQ(shell("sort -u x y | grep -c ,.*,; cat x y | wc -l").out, "63001\n63002\n");
    return told["parts"];
  };
  EXPECT_EQ(split_by("-g group"), Json({56'700, 6300}));
  split_by("-k group");
}

TEST_F(BadRecordsTest, TheFirstGoodRecordSettlesAJsonFieldsName) {
  options.skip_bad = true;
  options.group_by = "label";
  EXPECT_EQ(sample_of({write("a.jsonl", "{}\n{\"Label\":1}\n")}, 1, 1), "{\"Label\":1}\n");
  options.group_by = "lable";
  EXPECT_THAT(error_of<InputError>([&] { sample_of({path("a.jsonl")}, 1, 1); }),
              HasSubstr("no record can be read"));
}

TEST_F(BadRecordsTest, JsonAsPythonWritesItStopsNoJob) {
  const std::string text =
      "{\"loss\":NaN,\"t\":\"\\ud83d\",\"g\":\"a\"}\n{\"g\":\"caf\xE9\",\"x\":-Infinity}\n"
      "{\"\\udc00\":1,\"g\":\"\\ud83d\"}\n{\"g\":NaN}\n{\"g\":\"\\ud83e\"}\n";
  options.group_by = "g";
  EXPECT_EQ(sample_of({write("a.jsonl", text)}, 1, 1), text);
  sample_of({write("b.jsonl", "{\"g\":\"\\u0061\",\"t\":\"\xE9\"}\n{\"g\":\"a\"}\n")}, 1, 1);
  EXPECT_EQ(report.sampled, 1U);
  EXPECT_THAT(notes, IsEmpty());
}

TEST_F(BadRecordsTest, ASelectedJsonRecordThatIsCutOrDoubledGetsANote) {
  const std::string good =
      joined(Records(900, "{\"g\":\"}\\\\\",\"h\":[\"\\\"\"]}\n[1]\n\"a\"\n-1.5\n"));
  options.block_size = 64;
  sample_of({write("a.jsonl", good)}, 3000, 1);
  EXPECT_THAT(notes, IsEmpty());
  for (const char* bad :
       {R"({"g":"b","x":{"y":1})", R"({"g":1}{"g":2})", R"({"g":"a{"g":1})", "1 2", "{}}"}) {
    notes.clear();
    sample_of({write("a.jsonl", good + bad + "\n")}, 3601, 1);
    EXPECT_THAT(notes, ElementsAre(HasSubstr("row 3,601 is not JSON"))) << bad;
  }
}

TEST_F(BadRecordsTest, AHugeJsonRecordIsHeldOnce) {
  if (LADLE_SANITIZED) GTEST_SKIP() << "a sanitizer has an allocator of its own";
  write("a.jsonl", "{\"x\":[" + joined(Records(4 * kMiB, "1,\"abcde\",")) + "0],\"g\":1}\n");
  const Json told =
      Json::parse(shell("ladle -n 1 -g g --memory 1M a.jsonl -o out --stats-json -").err);
  EXPECT_LT(told["peak_memory_bytes"].get<uint64_t>(), (40 + 1 + 32) * kMiB);
}

Json picked_json(int depth) {
  const auto text = [] {
    return joined(*rc::gen::resize(4, rc::gen::container<Records>(rc::gen::element<std::string>(
                                          "a", "\"", "\\", "\n", "}", "é", "€", "😀"))));
  };
  const int kind = depth == 0 ? 5 : pick(0, depth < 3 ? 6 : 4);
  if (kind < 4)
    return std::array<Json, 4>{text(), pick(-99, 99) / 8.0, true, nullptr}.at(
        static_cast<size_t>(kind));
  Json container = kind == 4 ? Json::array() : Json::object();
  for (int left = pick(0, 4); left > 0; --left) {
    kind == 4 ? container.push_back(picked_json(depth + 1))
              : void(container[text()] = picked_json(depth + 1));
  }
  return container;
}

TEST(LenientJsonTest, AgreesWithSimdjsonOnValidJsonAndRefusesEveryCut) {
  check_property(500, [] {
    const Json object = picked_json(0);
    const std::string record = object.dump(pick(-1, 2), ' ', pick(0, 2) == 0);
    RC_ASSERT(LenientJson::is_object(record));
    RC_ASSERT(!LenientJson::is_object(record.substr(0, pick<size_t>(0, record.size()))));
    LenientJson lenient;
    Records names;
    for (const auto& [name, value] : object.items()) {
      names.push_back(name);
      const std::string found(lenient.text_of(lenient.look_up(record, {&name, 1}).value()));
      RC_ASSERT(value.dump() == (value.is_string() ? Json(found) : Json::parse(found)).dump());
      const std::unique_ptr<Column> field = make_json_field(name, {});
      RC_ASSERT(found == std::string(field->value(record, {})));
    }
    RC_ASSERT(lenient.field_names(record) == names);
  });
}

TEST(KeySpreadTest, FreshHashesRaiseNoAlarm) {
  std::mt19937_64 random(1);
  for (size_t keys = 0; keys < 2'000'000; keys += 1 + keys / 8) {
    KeySpread fresh;
    KeySpread halved;
    for (size_t key = 0; key < keys; ++key) {
      fresh.add(random());
      halved.add(random() / 2);
    }
    EXPECT_FALSE(fresh.has_unlikely_gap()) << keys;
    EXPECT_TRUE(keys < 26 || halved.has_unlikely_gap()) << keys;
  }
}

}  // namespace
}  // namespace ladle::test
