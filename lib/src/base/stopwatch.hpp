#pragma once

#include <chrono>
#include <utility>

namespace ladle {

class Stopwatch {
 public:
  /// The seconds since the start, or since the last lap.
  double lap() {
    const auto before = std::exchange(start_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(start_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace ladle
