#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace ladle {

/// The bytes with which a line may begin if it is no plain record. A vector looks them up by their
/// two halves. The top bit does not count, so a few bytes are suspect in vain.
struct SuspectBytes {
  /// Bit h of element l stands for the byte 16 h + l.
  alignas(16) std::array<uint8_t, 16> by_low_half{};

  void add(uint8_t byte) { by_low_half[byte % 16] |= static_cast<uint8_t>(1U << (byte / 16 % 8)); }
  bool has(uint8_t byte) const { return (by_low_half[byte % 16] >> (byte / 16 % 8) & 1) != 0; }
};

/// What a vector scan finds out on its way, so that few lines need to be judged one by one.
struct Screening {
  struct Stretch {
    size_t from;
    size_t to;
  };

  SuspectBytes suspects;
  /// The stretches in which no line begins with a suspect byte, in their order.
  std::vector<Stretch> passed = {};

  void pass(size_t from, size_t to) {
    if (passed.empty() || passed.back().to != from) passed.push_back({from, to});
    passed.back().to = to;
  }
};

}  // namespace ladle
