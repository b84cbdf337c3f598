#include "jobs/planner.hpp"

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

using Counting = ReadPlan::Counting;
using Taking = ReadPlan::Taking;

class PlannerTest : public Fixture {
 protected:
  PlannerTest() {
    index({indexed}, options);
    EXPECT_EQ(shell("gzip -k plain").status, 0);
  }

  Plan plan_for(const Inputs& inputs, Needs::Counting count) {
    Context context(options);
    Population population(inputs, options, context);
    return plan_job(population, {Needs::Reading::positions, count}, {});
  }

  std::string text = joined(numbered_lines(5000));
  fs::path plain = write("plain", text);
  fs::path indexed = write("indexed", text);
};

TEST_F(PlannerTest, DecidesForEachInputHowItIsCountedAndRead) {
  const Plan plan =
      plan_for({plain, indexed, path("plain.gz"), pipe_of(text)}, Needs::Counting::required);
  std::vector<std::tuple<bool, Counting, Taking>> reads;
  for (const ReadPlan& read : plan.reads)
    reads.emplace_back(read.spools, read.counting, read.taking);
  EXPECT_EQ(plan.route, Plan::Route::seek);
  EXPECT_THAT(reads, ElementsAre(std::tuple(false, Counting::keep_ranks, Taking::fetch),
                                 std::tuple(false, Counting::none, Taking::fetch),
                                 std::tuple(false, Counting::count_only, Taking::one_pass),
                                 std::tuple(true, Counting::keep_ranks, Taking::fetch)));
}

TEST_F(PlannerTest, TrustsNoIndexAfterAPipe) {
  const Plan plan = plan_for({indexed, pipe_of(text), indexed}, Needs::Counting::helpful);
  EXPECT_EQ(plan.route, Plan::Route::candidates);
  EXPECT_EQ(plan.reads[0].taking, Taking::fetch);
  EXPECT_TRUE(plan.reads[2].ignores_index);
  EXPECT_EQ(plan.reads[2].taking, Taking::one_pass);
}

}  // namespace
}  // namespace ladle::test
