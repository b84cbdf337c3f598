#pragma once

// Random variates from any source of random bits. Unlike the distributions in <random>, these use
// the same algorithms with every standard library.

#include <bit>
#include <cmath>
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

/// Exactly uniform in [0, limit). Nearly always uses one random word, and rarely needs a division.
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

/// Uniform on 2^52 evenly spaced values strictly between 0 and 1, so its logarithm is finite.
template <RandomBits Source>
double uniform_open(Source& source) {
  return (static_cast<double>(random_word(source) >> 12) + 0.5) * 0x1p-52;
}

/// The largest population for samplers that compute skips in doubles. A skip of length s is one of
/// about 2^52 / s values of a uniform variate. Up to this limit, each position's probability is
/// therefore accurate to 1%, and the errors of neighbouring positions cancel.
constexpr std::uint64_t kMaxSkipPopulation = std::uint64_t{1} << 44;

/// Returns the number of failures before the first success, when each trial succeeds with
/// `probability`. The result is capped at 2^64 - 1. It inverts the distribution function at one
/// uniform variate.
template <RandomBits Source>
std::uint64_t geometric(Source& source, double probability) {
  if (!(probability > 0 && probability <= 1))
    throw UsageError("a probability of success must be above 0, and at most 1");
  // log(1 - p) would be 0 for a tiny p.
  const double failures = std::log(uniform_open(source)) / std::log1p(-probability);
  return failures < 0x1p64 ? static_cast<std::uint64_t>(failures) : ~std::uint64_t{0};
}

}  // namespace ladle
