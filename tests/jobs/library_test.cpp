#include <nlohmann/json.hpp>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class LibraryTest : public Fixture {
 protected:
  LibraryTest() {
    options.count = 30;
    options.seed = 42;
  }

  Records lines = numbered_lines(100, 20'000);
  fs::path file = write("input", joined(lines));
};

TEST_F(LibraryTest, SamplesToAPath) {
  sample({file}, options, path("out"));
  EXPECT_EQ(read_file(path("out")), expected_sample(lines, 30, 42));
}

TEST_F(LibraryTest, ACallbackGetsWholeRecordsAfterTheHeader) {
  options.header = true;
  Records expected = {"header " + lines[0]};
  for (const uint64_t position : positions(99, 30, 42)) expected.push_back(lines[position + 1]);
  Records calls;
  sample({file}, options,
         Output::Records{
             [&](std::string_view record) { calls.emplace_back(record); },
             [&](std::string_view header) { calls.push_back("header " + std::string(header)); }});
  EXPECT_TRUE(calls == expected);
}

TEST_F(LibraryTest, AnExceptionFromTheCallerCancelsTheJob) {
  struct Stop {};
  EXPECT_THROW(sample({file}, options, [](std::string_view /*record*/) { throw Stop(); }), Stop);
  options.on_progress = [](const Progress& progress) {
    if (progress.stage == "fetching") throw Stop();
  };
  EXPECT_THROW(sample({file}, options, path("out")), Stop);
  EXPECT_THAT(listing(), ElementsAre("input"));
}

TEST_F(LibraryTest, TheReportedSeedRepeatsASample) {
  options.seed.reset();
  const Report first = sample({file}, options, path("out"));
  EXPECT_EQ(read_file(path("out")), expected_sample(lines, 30, first.seed.value_or(0)));
}

TEST_F(LibraryTest, AskingForTooManyGivesAllWithANote) {
  EXPECT_TRUE(same_bytes(sample_of({file}, 101, 1), joined(lines)));
  EXPECT_EQ(report.sampled, 100U);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("only 100")));
}

TEST_F(LibraryTest, TheJsonReportHasItsKeys) {
  options.report_file = path("report");
  sample_of({file}, Count::parse("60%"), ~0UL);
  const auto json = nlohmann::json::parse(read_file(path("report")));
  EXPECT_EQ(json.at("records"), 100);
  EXPECT_EQ(json.at("sampled"), 60);
  EXPECT_EQ(json.at("seed"), "18446744073709551615");
  EXPECT_EQ(json.at("generator"), "hash");
  EXPECT_EQ(json.at("complement"), true);
  EXPECT_EQ(json.at("external_sort"), false);
  EXPECT_EQ(json.at("strategy"), "seek");
  EXPECT_EQ(json.at("block_size"), 4096);
  const auto& io = json.at("io");
  EXPECT_EQ(io.at("bound_blocks"), 60);
  EXPECT_EQ(io.at("scan").at("bytes"), fs::file_size(file));
  EXPECT_EQ(io.at("fetch").at("needed_blocks"), report.io.fetch.needed_blocks);
  EXPECT_EQ(io.at("fetch").at("backward_seeks"), 0);
  EXPECT_EQ(io.at("index").at("requests"), 0);
  EXPECT_EQ(io.at("scratch").at("blocks"), 0);
}

TEST_F(LibraryTest, ExplainPredictsTheBlocksNeeded) {
  write("input", joined(numbered_lines(100'000)));
  index({file}, options);
  sample_of({file}, 1500, 1);
  const std::string plan = explain({file}, options);
  EXPECT_THAT(plan, HasSubstr("scan       0 blocks"));
  const size_t number = plan.find("about ") + 6;
  const auto predicted = parse_number(plan.substr(number, plan.find(' ', number) - number));
  EXPECT_NEAR(static_cast<double>(predicted), static_cast<double>(report.io.fetch.needed_blocks),
              60);
}

}  // namespace
}  // namespace ladle::test
