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

/// The threads of one job. All its stages borrow them from here, so a thread is started once and
/// then serves input after input.
///
/// Work never waits for a thread: if none is idle, one is started. Stages can therefore block on
/// each other without deadlock, and each limits its own number of threads. Thread-safe.
class ThreadPool {
 public:
  /// Work on a borrowed thread. Destroying it waits for the work to end.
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
    /// Waits for the work, and throws what it threw.
    void finish() { done_.get(); }

   private:
    std::future<void> done_;
  };

  /// Throws IoError if the system refuses a thread.
  Handle start(std::function<void()> work);

  /// For work that the caller can do itself: the handle is empty if the system refuses a thread.
  Handle try_start(std::function<void()> work);

  /// Runs `task(0)` to `task(tasks - 1)` on up to `threads` threads, the caller's among them.
  /// After an exception no further task starts, and the first exception is rethrown. While the
  /// caller waits for the others, `on_wait` is called now and then; it may throw, but must then end
  /// them.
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
  size_t idle_ LADLE_GUARDED_BY(mutex_) =
      0;                               // The threads that have no work, and that none waits for.
  std::vector<std::jthread> threads_;  // Last, so that they are joined first.
};

}  // namespace ladle
