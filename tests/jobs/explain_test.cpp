#include <nlohmann/json.hpp>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

class ExplainTest : public Fixture {
 protected:
  ExplainTest() {
    const std::string lines = joined(numbered_lines(200'000, 30));
    write("short", "one\n");
    write("t.csv", "id,weight\n1,2\n");
    index({write("a", lines), write("b", lines), path("short")}, options);
  }
};

TEST_F(ExplainTest, MatesAreOnePopulationReadTwice) {
  const std::string call = "ladle -n 300 -s 1 --paired a b -o s1 -o s2 ";
  const std::string plan = shell(call + "--explain").err;
  const auto ran = nlohmann::json::parse(shell(call + "--stats-json -").err);
  EXPECT_THAT(plan, HasSubstr("records    200,000\n"));
  EXPECT_EQ(ran["io"]["bound_blocks"], 600);
  EXPECT_THAT(plan, HasSubstr("min(m, n/B) = 600\n"));
  EXPECT_NEAR(std::stod(plan.substr(plan.find("about ") + 6)),
              ran["io"]["fetch"]["needed_blocks"].get<double>(), 50);
  EXPECT_EQ(shell("ladle -n 300 --paired a b --explain").err, plan);
}

TEST_F(ExplainTest, RefusesWhatARunRefusesInTheSameWords) {
  const Records before = listing();
  for (const std::string call : {"--paired a -o s1",
                                 "--paired a b -o s1",
                                 "--paired a short -o s1 -o s2",
                                 "--paired a b -o s1 -o s1",
                                 "--paired t.csv t.csv -o s1 -o s2 -w weight",
                                 "--paired a b -o s1 -o s2 --probe",
                                 "--paired a b -o s1 -o s2 --rest r",
                                 "a -o s1 -o s2",
                                 "a --rest r1 --rest r2",
                                 "a -o a",
                                 "a -o x.ladle",
                                 "a -o missing/s",
                                 "a -o .",
                                 "a --stats-json a",
                                 "a -o s.xz --rest r.xz --memory 1M",
                                 "a -g label",
                                 "t.csv -w missing",
                                 "t.csv --probe",
                                 "a --records 7",
                                 "a --save-index --index t.csv",
                                 "a --generator swap --memory 1M",
                                 "a --strategy stream --save-index"}) {
    const Outcome ran = shell("ladle -n 1 " + call);
    const Outcome explained = shell("ladle -n 1 --explain " + call);
    EXPECT_NE(ran.status, 0) << call;
    EXPECT_EQ(explained.status, ran.status) << call;
    EXPECT_EQ(explained.err, ran.err) << call;
  }
  EXPECT_EQ(listing(), before);
}

TEST_F(ExplainTest, TouchesNoOutput) {
  EXPECT_EQ(shell("mkfifo fifo && timeout 60 ladle -n 1 a -o fifo --rest new --explain").status, 0);
  EXPECT_FALSE(fs::exists(path("new")));
}

TEST_F(ExplainTest, SortsOnDiskWhereARunDoes) {
  for (const std::string call : {"-n 50k -r", "-n 50k --strategy stream", "-n 50k", "-n 5k -r"}) {
    const std::string command = "ladle --memory 1M --generator sort -o out a " + call;
    const auto ran = nlohmann::json::parse(shell(command + " --stats-json -").err);
    const std::string plan = shell(command + " --explain").err;
    EXPECT_EQ(plan.find("sorted on disk") != std::string::npos, ran["external_sort"].get<bool>())
        << call;
  }
}

}  // namespace
}  // namespace ladle::test
