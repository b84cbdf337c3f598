#pragma once

#include <chrono>
#include <functional>

#include "base/mutex.hpp"

namespace ladle {

/// Lets numbered tasks perform one of their steps in the order of their numbers, whichever threads
/// they run on.
class Turnstile {
 public:
  /// Waits until all lower numbers have passed. `on_wait` is called periodically, and may throw.
  void wait_for_turn(size_t number, const std::function<void()>& on_wait) {
    const Lock lock(mutex_);
    while (next_ < number) {
      if (moved_.wait_for(mutex_, std::chrono::milliseconds(20))) continue;
      const Unlock unlock(mutex_);
      on_wait();
    }
  }

  /// Ends the turn of `number`, which must be the number whose turn it is.
  void pass(size_t number) {
    const Lock lock(mutex_);
    next_ = number + 1;
    moved_.notify_all();
  }

 private:
  Mutex mutex_;
  Condition moved_;
  size_t next_ LADLE_GUARDED_BY(mutex_) = 0;
};

}  // namespace ladle
