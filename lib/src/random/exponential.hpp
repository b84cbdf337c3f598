#pragma once

#include <algorithm>
#include <span>

#include "base/units.hpp"

// Logarithms that are the same on every platform. A library's `log` may differ in the last bit, and
// that would now and then change a sample. These use only +, -, * and /, which IEEE 754 defines
// exactly, in the order that docs/guarantees.md gives.

namespace ladle {

/// A random word as a uniform variate that is never 0 or 1, and keeps its precision near 0.
inline double open_unit(uint64_t word) {
  // The sum of the two exact halves is the word, rounded, without a branch on its top bit.
  const double rounded = static_cast<double>(static_cast<uint32_t>(word >> 32)) * 0x1p32 +
                         static_cast<double>(static_cast<uint32_t>(word));
  return std::min((rounded + 0.5) * 0x1p-64, 1 - 0x1p-53);
}

/// -ln(1 - u) for 0 <= u < 1, to a few units in the last place even for a tiny u. Of a uniform
/// variate, that is an exponential one.
double minus_log_complement(double u);

/// That of `open_unit` for each word, several times as fast.
void fill_exponential(std::span<const uint64_t> words, std::span<double> variates);

}  // namespace ladle
