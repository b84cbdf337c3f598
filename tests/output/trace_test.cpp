#include <nlohmann/json.hpp>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using TraceTest = Fixture;

TEST_F(TraceTest, ATraceAgreesWithTheReportInEveryAccount) {
  printed_by("seq 400000 > a; cp a b; ladle index b; gzip -k a; echo a > list");
  for (const std::string call :
       {"ladle -n 50 a", "ladle -n 50 --io pread b", "ladle -n 50 b", "ladle -n 5% a.gz b",
        "cat a | ladle shuffle --memory 1M", "ladle index --index i a",
        "ladle count --files-from list", "ladle mix --source 0.5x:a --source 1x:a.gz",
        "ladle -n 5 --paired a b -o x -o y"}) {
    const std::string sums = printed_by(call + R"( --trace trace --stats-json report > out
      for account in fetch scan index scratch head; do
        awk -F, -v a=$account '$2 == a { n++; s += $5 } END { print n + 0, s + 0 }' trace
      done; tail -n +2 trace | cut -d, -f1 | sort -cn)");
    const auto io = nlohmann::json::parse(read_file(path("report")))["io"];
    std::string expected;
    uint64_t blocks = 0;
    for (const std::string account : {"fetch", "scan", "index", "scratch", "head"}) {
      expected += io[account]["requests"].dump() + " " + io[account]["bytes"].dump() + "\n";
      blocks += account == "scratch" ? 0 : io[account]["blocks"].get<uint64_t>();
    }
    EXPECT_EQ(sums, expected) << call;
    EXPECT_EQ(io["read_blocks"], blocks) << call;
  }
}

TEST_F(TraceTest, ATraceQuotesNamesAndIsAnOutputLikeAnyOther) {
  write("a,\"b", "1\n");
  EXPECT_THAT(printed_by("ladle count a,* --trace t > out; cat t"),
              ::testing::MatchesRegex("seconds,account,input,offset,bytes\n"
                                      "([0-9.]+,[a-z]+,\"a,\"\"b\",0,2\n)+"));
  EXPECT_THAT(refusal_of("ladle count t --trace t"), HasSubstr("also an input"));
  EXPECT_THAT(refusal_of("ladle count t --trace t.gz"), HasSubstr("not compressed"));
  refusal_of("ladle -n 1 -w nothing t --trace u");
  EXPECT_FALSE(fs::exists(path("u")));
}

TEST_F(TraceTest, TheReportLeadsWithAllThatWasReadAndSaysWhatAnIndexWouldSave) {
  const fs::path file = write("in", joined(numbered_lines(50'000)));
  sample_of({file}, 10, 1);
  EXPECT_GT(report.io.read_blocks, report.io.input_blocks);
  EXPECT_EQ(report.io.avoidable_blocks, report.io.input_blocks);
  EXPECT_EQ(count({file}, {}).io.avoidable_blocks, report.io.input_blocks);
  EXPECT_THAT(to_text(report), ::testing::ContainsRegex(
                                   "^1,[0-9]{3} blocks read against .* = 10 .*\n1[0-9] of them for "
                                   "fetching .*\n'ladle index' would save up to 1,"));
  index({file}, options);
  sample_of({file}, 10, 1);
  EXPECT_THAT(to_text(report), ::testing::Not(HasSubstr("would save")));
}

}  // namespace
}  // namespace ladle::test
