#include "random/exponential.hpp"

#include <cmath>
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

}  // namespace

double minus_log_complement(double u) {
  if (u < 0.25) return log_ratio(u / (2 - u));
  int exponent = 0;
  double fraction = std::frexp(1 - u, &exponent);
  if (fraction < 0.75) {
    fraction *= 2;
    --exponent;
  }
  return -exponent * std::numbers::ln2 - log_ratio((fraction - 1) / (fraction + 1));
}

}  // namespace ladle
