#include "base/ordered_pipeline.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

struct Square {
  uint64_t root = 0;
  uint64_t value = 0;
};
using Pipeline = OrderedPipeline<Square>;

TEST(OrderedPipeline, KeepsTheOrderOfClaims) {
  for (const auto consumer : {Pipeline::Consumer::helps, Pipeline::Consumer::waits}) {
    for (const unsigned threads : {1U, 2U, 7U}) {
      uint64_t claimed = 0;
      ThreadPool pool;
      Pipeline pipeline(
          pool, threads, [&](Square& task) { return (task.root = claimed++) < 2000; },
          [](Square& task) { task.value = task.root * task.root; }, consumer);
      uint64_t seen = 0;
      for (; const Square* task = pipeline.next(); ++seen) ASSERT_EQ(task->value, seen * seen);
      EXPECT_EQ(seen, 2000U);
    }
  }
}

TEST(OrderedPipeline, ThrowsAtTheTurnOfTheTaskThatFailed) {
  for (const bool in_claim : {false, true}) {
    uint64_t claimed = 0;
    const auto fail_at_100 = [](bool active, const Square& task) {
      if (active && task.root == 100) throw InputError("task 100");
    };
    ThreadPool pool;
    Pipeline pipeline(
        pool, 4,
        [&](Square& task) {
          task.root = claimed++;
          fail_at_100(in_claim, task);
          return true;
        },
        [&](Square& task) { fail_at_100(!in_claim, task); });
    for (uint64_t root = 0; root < 100; ++root) ASSERT_EQ(pipeline.next()->root, root);
    EXPECT_THROW(pipeline.next(), InputError);
  }
}

}  // namespace
}  // namespace ladle::test
