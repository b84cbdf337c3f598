#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "base/mutex.hpp"
#include "base/thread_pool.hpp"

namespace ladle {

/// Runs tasks one after another on a borrowed thread, while their one poster goes on. If the
/// system refuses a thread, the poster runs them. A task must not throw. Destruction waits for
/// all.
class BackgroundQueue {
 public:
  explicit BackgroundQueue(ThreadPool& pool) : pool_(pool) {}

  void post(std::function<void()> task) {
    {
      const Lock lock(mutex_);
      tasks_.push_back(std::move(task));
      if (tasks_.size() > 1) return;
    }
    wait();  // The thread that ran out of tasks may still be on its way back.
    if (!runner_.emplace(pool_.try_start([this] { run_all(); }))) run_all();
  }

  /// The tasks that have not ended.
  size_t size() const {
    const Lock lock(mutex_);
    return tasks_.size();
  }

  void wait() { runner_.reset(); }

 private:
  void run_all() {
    const Lock lock(mutex_);
    while (!tasks_.empty()) {
      const std::function<void()>& task = tasks_.front();
      {
        const Unlock unlock(mutex_);
        task();
      }
      tasks_.pop_front();
    }
  }

  ThreadPool& pool_;
  mutable Mutex mutex_;
  std::deque<std::function<void()>> tasks_ LADLE_GUARDED_BY(mutex_);  // The first is running.
  std::optional<ThreadPool::Handle> runner_;  // Last, so that it ends first.
};

}  // namespace ladle
