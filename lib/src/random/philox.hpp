#pragma once

#include <array>
#include <span>

#include "base/units.hpp"

// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011). It is counter-based, so any word of any
// sequence can be computed alone, on any thread, as often as needed.

namespace ladle {

/// Each use of randomness has its own sequences. Changing these numbers would change the sample
/// that a seed gives.
enum class Purpose : uint32_t {
  coins = 0,
  values = 1,
  order = 2,
  dictionary = 3,
  skips = 4,
  ranks = 5,
  group_seeds = 6,
  salt = 7,
  parts = 8,
  classical = 9,
  probe = 10,
  experiment = 11,
  source_seeds = 12
};

constexpr uint32_t kPhiloxRounds = 10;
constexpr std::array<uint32_t, 2> kPhiloxMultipliers = {0xD2511F53, 0xCD9E8D57};
constexpr std::array<uint32_t, 2> kPhiloxKeySteps = {0x9E3779B9, 0xBB67AE85};

constexpr std::array<uint32_t, 4> philox(std::array<uint32_t, 4> counter,
                                         std::array<uint32_t, 2> key) {
  for (uint32_t round = 0; round < kPhiloxRounds; ++round) {
    const uint64_t p = uint64_t{kPhiloxMultipliers[0]} * counter[0];
    const uint64_t q = uint64_t{kPhiloxMultipliers[1]} * counter[2];
    counter = {static_cast<uint32_t>(q >> 32) ^ counter[1] ^ key[0], static_cast<uint32_t>(q),
               static_cast<uint32_t>(p >> 32) ^ counter[3] ^ key[1], static_cast<uint32_t>(p)};
    key = {key[0] + kPhiloxKeySteps[0], key[1] + kPhiloxKeySteps[1]};
  }
  return counter;
}

/// Returns the first word of the Philox block whose counter is `low` and `high`. Philox is a keyed
/// permutation of 128 bits, so different keys give unrelated words.
constexpr uint64_t mix(uint64_t low, uint64_t high, uint64_t key) {
  const auto block = philox({static_cast<uint32_t>(low), static_cast<uint32_t>(low >> 32),
                             static_cast<uint32_t>(high), static_cast<uint32_t>(high >> 32)},
                            {static_cast<uint32_t>(key), static_cast<uint32_t>(key >> 32)});
  return block[0] | uint64_t{block[1]} << 32;
}

/// Replaces each `highs[i]` by `mix(lows[i], highs[i], key)`, with vector instructions.
void mix_all(std::span<const uint64_t> lows, std::span<uint64_t> highs, uint64_t key);

/// An endless sequence of random 64-bit words, two to a Philox block.
struct Words {
  uint64_t seed = 0;
  Purpose purpose = Purpose::coins;
  uint32_t level = 0;

  constexpr uint64_t operator[](uint64_t index) const {
    const uint64_t block = index / 2;
    const auto output = philox({static_cast<uint32_t>(block), static_cast<uint32_t>(block >> 32),
                                level, static_cast<uint32_t>(purpose)},
                               {static_cast<uint32_t>(seed), static_cast<uint32_t>(seed >> 32)});
    const size_t half = index % 2 * 2;
    return output[half] | uint64_t{output[half + 1]} << 32;
  }

  /// Writes `(word & keep) | set` for the words from `first` on, with vector instructions.
  void fill(uint64_t first, std::span<uint64_t> out, uint64_t keep = ~uint64_t{0},
            uint64_t set = 0) const;

  /// Counts the ones among `count` bits, starting at bit `first`. Within a word, the least
  /// significant bit comes first.
  uint64_t count_ones(uint64_t first, uint64_t count) const;
};

/// Moves the values below `limit` to the front, and returns their number.
size_t keep_below(std::span<uint64_t> values, uint64_t limit);

}  // namespace ladle
