#pragma once

#include <array>
#include <limits>

#include "random/philox.hpp"

namespace ladle {

/// Reads the words of a sequence in order. It is a standard uniform random bit generator.
class WordReader {
 public:
  using result_type = uint64_t;

  explicit WordReader(Words words) : words_(words) {}

  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() { return std::numeric_limits<uint64_t>::max(); }

  uint64_t operator()() {
    if (taken_ % buffer_.size() == 0) words_.fill(taken_, buffer_);
    return buffer_[taken_++ % buffer_.size()];
  }

  uint64_t taken() const { return taken_; }

 private:
  Words words_;
  std::array<uint64_t, 256> buffer_{};
  uint64_t taken_ = 0;
};

}  // namespace ladle
