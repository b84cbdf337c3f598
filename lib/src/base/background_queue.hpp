#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <optional>

#include "base/thread_pool.hpp"

namespace ladle {

/// Runs chores one after another on a borrowed thread, while their one poster goes on. If the
/// system refuses a thread, the poster runs them. A chore must not throw. Destruction waits for
/// all.
class BackgroundQueue {
 public:
  explicit BackgroundQueue(ThreadPool& pool) : pool_(pool) {}

  void post(std::function<void()> chore) {
    {
      const std::lock_guard lock(mutex_);
      chores_.push_back(std::move(chore));
      if (chores_.size() > 1) return;
    }
    wait();  // The thread that ran out of chores may still be on its way back.
    if (!runner_.emplace(pool_.try_start([this] { run_all(); }))) run_all();
  }

  /// The chores that have not ended.
  size_t size() const {
    const std::lock_guard lock(mutex_);
    return chores_.size();
  }

  void wait() { runner_.reset(); }

 private:
  void run_all() {
    std::unique_lock lock(mutex_);
    while (!chores_.empty()) {
      const std::function<void()>& chore = chores_.front();
      lock.unlock();
      chore();
      lock.lock();
      chores_.pop_front();
    }
  }

  ThreadPool& pool_;
  mutable std::mutex mutex_;
  std::deque<std::function<void()>> chores_;  // The first is running.
  std::optional<ThreadPool::Loan> runner_;    // Last, so that it ends first.
};

}  // namespace ladle
