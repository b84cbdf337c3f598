#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <thread>
#include <vector>

#include "base/mutex.hpp"
#include "base/units.hpp"

namespace ladle {

/// The threads of one job. All stages get their threads from this pool, so a thread is started once
/// and then reused for input after input.
///
/// Work never waits for a thread: if none is idle, one is started. Stages can therefore block on
/// each other without deadlock. Each stage limits its own number of threads. Thread-safe.
class ThreadPool {
 public:
  /// Refers to work that runs on a thread of the pool. The destructor waits for the work to end.
  class Handle {
   public:
    Handle() = default;
    explicit Handle(std::future<void> done) : done_(std::move(done)) {}
    Handle(Handle&&) = default;
    Handle& operator=(Handle&&) = delete;
    ~Handle() {
      if (done_.valid()) done_.wait();
    }

    explicit operator bool() const { return done_.valid(); }
    bool ends_within(std::chrono::milliseconds time) const {
      return done_.wait_for(time) == std::future_status::ready;
    }
    /// Waits for the work to end, and rethrows its exception if it threw one.
    void finish() { done_.get(); }

   private:
    std::future<void> done_;
  };

  /// Throws IoError if the system refuses a thread.
  Handle start(std::function<void()> work);

  /// Like `start`, but returns an empty handle if the system refuses a thread. Use it for work that
  /// the caller can also do itself.
  Handle try_start(std::function<void()> work);

  /// Runs `task(0)` to `task(tasks - 1)` on up to `threads` threads, including the calling thread.
  /// After an exception no further task starts, and the first exception is rethrown. While the
  /// caller waits for the other threads, `on_wait` is called periodically. If `on_wait` throws, it
  /// must also make the running tasks end, since they are still waited for.
  void for_each(unsigned threads, size_t tasks, const std::function<void(size_t)>& task,
                const std::function<void()>& on_wait = {});

  /// Ends all threads, which must be idle. Later work starts new ones.
  void retire_threads();

 private:
  struct Work {
    std::function<void()> run;
    std::promise<void> done;
  };

  void serve(const std::stop_token& stop);

  Mutex mutex_;
  std::condition_variable_any work_posted_;
  std::deque<Work> posted_ LADLE_GUARDED_BY(mutex_);
  /// The number of threads that have no work, and that no posted work is waiting for.
  size_t idle_ LADLE_GUARDED_BY(mutex_) = 0;
  /// Declared last, so that the threads are joined before the other members are destroyed.
  std::vector<std::jthread> threads_;
};

}  // namespace ladle
