#pragma once

// Random variates from any source of random bits. They give the same values with every standard
// library, which those of <random> do not.

#include <bit>
#include <cstdint>
#include <random>

#include "ladle/error.hpp"

namespace ladle {

/// A standard generator whose range is a power of two, such as std::mt19937_64.
template <class Source>
concept RandomBits = std::uniform_random_bit_generator<Source> &&
    (((Source::max() - Source::min()) & (Source::max() - Source::min() + 1)) == 0);

/// 64 random bits, from as many calls as that takes.
template <RandomBits Source>
std::uint64_t random_word(Source& source) {
  constexpr int kBits = std::popcount(std::uint64_t{Source::max() - Source::min()});
  std::uint64_t word = 0;
  for (int filled = 0; filled < 64; filled += kBits) {
    word |= static_cast<std::uint64_t>(source() - Source::min()) << filled;
  }
  return word;
}

/// Exactly uniform in [0, limit). One word, nearly always, and rarely a division.
/// Lemire, "Fast random integer generation in an interval", 2019.
template <RandomBits Source>
std::uint64_t uniform_below(Source& source, std::uint64_t limit) {
  if (limit == 0) throw UsageError("there is no integer below 0 to draw");
  __uint128_t product = __uint128_t{random_word(source)} * limit;
  if (static_cast<std::uint64_t>(product) < limit) {
    const std::uint64_t surplus = (0 - limit) % limit;  // 2^64 mod limit
    while (static_cast<std::uint64_t>(product) < surplus) {
      product = __uint128_t{random_word(source)} * limit;
    }
  }
  return static_cast<std::uint64_t>(product >> 64);
}

}  // namespace ladle
