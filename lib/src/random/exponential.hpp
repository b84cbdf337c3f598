#pragma once

#include <algorithm>
#include <span>

#include "base/units.hpp"

// Logarithms that are the same on every platform. A library's `log` may differ in the last bit, and
// that would now and then change a sample. These use only +, -, * and /, which IEEE 754 defines
// exactly, in the order that docs/guarantees.md gives.

namespace ladle {

/// Converts a random word to a uniform variate that is never 0 or 1, and is precise near 0.
inline double open_unit(uint64_t word) {
  // Both halves convert exactly, so their sum is the correctly rounded word. This avoids a branch
  // on the word's top bit.
  const double rounded = static_cast<double>(static_cast<uint32_t>(word >> 32)) * 0x1p32 +
                         static_cast<double>(static_cast<uint32_t>(word));
  return std::min((rounded + 0.5) * 0x1p-64, 1 - 0x1p-53);
}

/// Computes -ln(1 - u) for 0 <= u < 1, to a few units in the last place even for a tiny u. If u is
/// a uniform variate, the result is an exponential variate.
double minus_log_complement(double u);

/// Computes `minus_log_complement(open_unit(word))` for each word, several times as fast as
/// separate calls would.
void fill_exponential(std::span<const uint64_t> words, std::span<double> variates);

}  // namespace ladle
