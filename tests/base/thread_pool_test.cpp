#include "base/thread_pool.hpp"

#include <pthread.h>
#include <unistd.h>

#include <latch>
#include <set>

#include "base/background_queue.hpp"
#include "support/job_fixture.hpp"

namespace ladle::test {
namespace {

/// While this lives, the system refuses every new thread, since there is no room for its stack.
class ThreadsRefused {
 public:
  ThreadsRefused() {
    pthread_getattr_default_np(&usual_);
    pthread_attr_t huge;
    pthread_attr_init(&huge);
    pthread_attr_setstacksize(&huge, size_t{1} << 60);
    pthread_setattr_default_np(&huge);
    pthread_attr_destroy(&huge);
  }
  ThreadsRefused(const ThreadsRefused&) = delete;
  ThreadsRefused& operator=(const ThreadsRefused&) = delete;
  ~ThreadsRefused() {
    pthread_setattr_default_np(&usual_);
    pthread_attr_destroy(&usual_);
  }

 private:
  pthread_attr_t usual_{};
};

TEST(ThreadPool, RunsEachTaskOnceAndPassesOnErrors) {
  ThreadPool pool;
  std::vector<int> runs(1000);
  pool.for_each(4, runs.size(), [&](size_t task) { ++runs[task]; });
  EXPECT_THAT(runs, ::testing::Each(1));
  EXPECT_THROW(pool.for_each(4, 100, [](size_t /*task*/) { throw InputError("failed"); }),
               InputError);
  EXPECT_THROW(pool.start([] { throw InputError("failed"); }).finish(), InputError);
}

TEST(ThreadPool, ReusesItsThreadsAndNeverMakesWorkWait) {
  ThreadPool pool;
  std::mutex mutex;
  std::set<pid_t> threads;
  for (int round = 0; round < 50; ++round) {
    std::latch all_running(4);
    pool.for_each(4, 4, [&](size_t /*task*/) {
      all_running.arrive_and_wait();
      const std::lock_guard lock(mutex);
      threads.insert(gettid());
    });
  }
  EXPECT_EQ(threads.size(), 4U);
}

TEST(BackgroundQueue, KeepsTheOrderOfItsDeferredTasks) {
  ThreadPool pool;
  BackgroundQueue queue(pool);
  std::vector<int> done;
  for (int work = 0; work < 5000; ++work) queue.post([&done, work] { done.push_back(work); });
  queue.wait();
  EXPECT_EQ(done.size(), 5000U);
  EXPECT_TRUE(std::ranges::is_sorted(done));
}

/// Notes which threads read.
class ReaderWatch final : public FileSystem {
 public:
  ssize_t pread(int descriptor, char* data, size_t size, uint64_t offset, int flags) override {
    const std::lock_guard lock(mutex);
    threads.insert(gettid());
    return FileSystem::pread(descriptor, data, size, offset, flags);
  }

  std::mutex mutex;
  std::set<pid_t> threads;
};

using JobThreadsTest = JobFixture;

TEST_F(JobThreadsTest, AllInputsShareThem) {
  const fs::path large = write("in-large", joined(numbered_lines(30'000)));
  ReaderWatch watch;
  run_count(Inputs(20, large), like_options<CountOptions>(), watch);
  EXPECT_LE(watch.threads.size(), 3U);  // The caller, and two workers.
}

TEST_F(JobThreadsTest, AJobDoesWithoutThoseThatTheSystemRefuses) {
  const fs::path large = write("in-large", joined(numbered_lines(60'000)));
  options.count = 50'000;
  options.shuffle = true;
  options.memory = 4 * kMiB;
  for (const Job& job : {sampling(large, "out.gz"), sorting_on_disk(1'000'000)}) {
    reset();
    job(FileSystem::kernel());
    const Contents expected = outputs();
    reset();
    const ThreadsRefused refused;
    job(FileSystem::kernel());
    EXPECT_TRUE(outputs() == expected);
  }
}

TEST_F(JobThreadsTest, MatesNeedThemAndSaySo) {
  const Contents before = reset();
  const ThreadsRefused refused;
  EXPECT_THAT(error_of<IoError>([&] {
                sample_paired({file, file}, options, {path("out"), path("new")});
              }),
              HasSubstr("cannot start a thread"));
  EXPECT_EQ(outputs(), before);
}

}  // namespace
}  // namespace ladle::test
