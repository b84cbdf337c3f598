#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "base/mutex.hpp"
#include "base/thread_pool.hpp"

namespace ladle {

/// Runs tasks one after another on a thread of the pool, while the thread that posts them goes on.
/// Only one thread may post. If the system refuses a thread, the posting thread runs the tasks
/// itself. A task must not throw. The destructor waits for all tasks.
class BackgroundQueue {
 public:
  explicit BackgroundQueue(ThreadPool& pool) : pool_(pool) {}

  void post(std::function<void()> task) {
    {
      const Lock lock(mutex_);
      tasks_.push_back(std::move(task));
      if (tasks_.size() > 1) return;
    }
    wait();  // The thread that emptied the queue may not have returned yet.
    if (!runner_.emplace(pool_.try_start([this] { run_all(); }))) run_all();
  }

  /// Returns the number of tasks that are queued or running.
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
  /// Declared last, so that the thread is done before the other members are destroyed.
  std::optional<ThreadPool::Handle> runner_;
};

}  // namespace ladle
