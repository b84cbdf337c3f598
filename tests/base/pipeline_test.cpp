#include <array>
#include <set>

#include "base/ordered_pipeline.hpp"
#include "support/fixture.hpp"

namespace ladle::test {
namespace {

struct Square {
  uint64_t root = 0;
  uint64_t value = 0;
};
using Pipeline = OrderedPipeline<Square>;

constexpr std::array kAllClaimers = {Claimers::all, Claimers::one_other, Claimers::consumer};

TEST(OrderedPipeline, KeepsTheOrderOfClaims) {
  for (const Claimers claimers : kAllClaimers) {
    for (const unsigned threads : {1U, 2U, 7U}) {
      uint64_t claimed = 0;
      ThreadPool pool;
      Pipeline pipeline(
          pool, threads, [&](Square& task) { return (task.root = claimed++) < 2000; },
          [](Square& task) { task.value = task.root * task.root; }, claimers);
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

TEST(OrderedPipeline, DeferredTasksKeepTheirTaskAndEndInOrder) {
  for (const Claimers claimers : kAllClaimers) {
    for (const unsigned threads : {1U, 3U, 7U}) {
      uint64_t claimed = 0;
      PositionList squares;
      ThreadPool pool;
      Pipeline pipeline(
          pool, threads, [&](Square& task) { return (task.root = claimed++) < 2000; },
          [](Square& /*task*/) {}, claimers);
      while (Square* task = pipeline.next()) {
        pipeline.defer([task] { task->value = task->root * task->root; },
                       [task, &squares] { squares.push_back(task->value); });
      }
      ASSERT_EQ(squares.size(), 2000U);
      for (uint64_t root = 0; root < 2000; ++root) ASSERT_EQ(squares[root], root * root);
    }
  }
}

TEST(OrderedPipeline, DeferredTasksRunOnOtherThreads) {
  uint64_t claimed = 0;
  std::vector<std::thread::id> runners(100);
  ThreadPool pool;
  Pipeline pipeline(
      pool, 4, [&](Square& task) { return (task.root = claimed++) < runners.size(); },
      [](Square& /*task*/) {}, Claimers::consumer);
  while (const Square* task = pipeline.next()) {
    pipeline.defer([task, &runners] { runners[task->root] = std::this_thread::get_id(); }, [] {});
  }
  EXPECT_GE(std::set(runners.begin(), runners.end()).size(), 3U);
}

TEST(OrderedPipeline, ADeferredTasksErrorComesBeforeThatOfALaterTask) {
  for (const Claimers claimers : kAllClaimers) {
    uint64_t claimed = 0;
    uint64_t ended = 0;
    ThreadPool pool;
    Pipeline pipeline(
        pool, 4, [&](Square& task) { return (task.root = claimed++) < 200; },
        [](Square& task) {
          if (task.root == 101) throw InputError("task");
        },
        claimers);
    const auto consume = [&] {
      while (const Square* task = pipeline.next()) {
        const auto work = [task] {
          if (task->root == 100) throw InputError("work");
        };
        pipeline.defer(work, [&] { ++ended; });
      }
    };
    EXPECT_EQ(error_of<InputError>(consume), "work");
    EXPECT_EQ(ended, 100U);
  }
}

}  // namespace
}  // namespace ladle::test
