#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>

namespace ladle {

/// Lets numbered pieces of work take one of their steps in order, whatever threads they run on.
class Turnstile {
 public:
  /// Waits until all lower numbers have passed. `on_wait` is called now and then, and may throw.
  void wait_for_turn(size_t number, const std::function<void()>& on_wait) {
    std::unique_lock lock(mutex_);
    while (!moved_.wait_for(lock, std::chrono::milliseconds(20), [&] { return next_ >= number; })) {
      lock.unlock();
      on_wait();
      lock.lock();
    }
  }

  /// For the number whose turn it is.
  void pass(size_t number) {
    const std::lock_guard lock(mutex_);
    next_ = number + 1;
    moved_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable moved_;
  size_t next_ = 0;
};

}  // namespace ladle
