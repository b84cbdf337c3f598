#include "random/exponential.hpp"

#include <array>
#include <bit>
#include <numbers>

namespace ladle {
namespace {

/// ln((1 + z) / (1 - z)) = 2 (z + z^3/3 + z^5/5 + ...), for |z| <= 0.2.
double log_ratio(double z) {
  const double square = z * z;
  double sum = 0;
  for (int odd = 25; odd >= 1; odd -= 2) sum = sum * square + 1.0 / odd;
  return 2 * z * sum;
}

/// An argument reduced to the range of `log_ratio`: -ln(1 - u) is `offset + log_ratio(z)`.
struct Reduced {
  double z;
  double offset;
};

/// This function avoids branches, since they could not be predicted for a random u.
Reduced reduce(double u) {
  // 1 - u is fraction * 2^exponent, with the fraction in [0.75, 1.5).
  const auto bits = std::bit_cast<std::int64_t>(1 - u);
  const std::int64_t exponent = (bits - std::bit_cast<std::int64_t>(0.75)) >> 52;
  const auto fraction = std::bit_cast<double>(bits - (exponent << 52));
  const std::array<double, 2> numerators = {1 - fraction, u};
  const std::array<double, 2> denominators = {fraction + 1, 2 - u};
  const size_t is_small = u < 0.25 ? 1 : 0;  // For a small u, `exponent` is 0.
  return {numerators[is_small] / denominators[is_small],
          static_cast<double>(-exponent) * std::numbers::ln2};
}

}  // namespace

double minus_log_complement(double u) {
  const auto [z, offset] = reduce(u);
  return offset + log_ratio(z);
}

void fill_exponential(std::span<const uint64_t> words, std::span<double> variates) {
  constexpr size_t kAtOnce = 16;  // The series of this many values are summed in parallel.
  for (size_t first = 0; first < words.size(); first += kAtOnce) {
    const size_t count = std::min(kAtOnce, words.size() - first);
    std::array<double, kAtOnce> z{};
    std::array<double, kAtOnce> results{};
    for (size_t i = 0; i < count; ++i) {
      const Reduced reduced = reduce(open_unit(words[first + i]));
      z[i] = reduced.z;
      results[i] = reduced.offset;
    }
    for (size_t i = 0; i < kAtOnce; ++i) results[i] += log_ratio(z[i]);
    std::copy_n(results.begin(), count, variates.begin() + static_cast<std::ptrdiff_t>(first));
  }
}

}  // namespace ladle
