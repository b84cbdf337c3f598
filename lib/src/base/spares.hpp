#pragma once

#include <memory>
#include <vector>

#include "base/mutex.hpp"

namespace ladle {

/// Keeps objects that are costly to make, so that any thread can use them again. Thread-safe.
template <class Object>
class Spares {
 public:
  /// Returns a spare object, or else a new one that is made from `arguments`.
  template <class... Arguments>
  std::unique_ptr<Object> take(Arguments&... arguments) {
    const Lock lock(mutex_);
    if (spares_.empty()) return std::make_unique<Object>(arguments...);
    std::unique_ptr<Object> spare = std::move(spares_.back());
    spares_.pop_back();
    return spare;
  }

  void give_back(std::unique_ptr<Object> object) {
    const Lock lock(mutex_);
    spares_.push_back(std::move(object));
  }

 private:
  Mutex mutex_;
  std::vector<std::unique_ptr<Object>> spares_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
