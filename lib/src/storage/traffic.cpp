#include "storage/traffic.hpp"

#include <algorithm>
#include <cmath>

namespace ladle {

Traffic traffic_of_fetch(double size, double units, double chance, uint64_t longest_gap) {
  if (units <= 0 || chance <= 0) return {};
  // A part that is not needed is read all the same if the gap that it lies in is short enough.
  const double most_skipped = std::floor(static_cast<double>(longest_gap) * units / size);
  const double ends_a_request = std::pow(1 - chance, most_skipped + 1);
  const double left_out = ends_a_request * (1 + most_skipped * chance);
  return {std::max(units * chance * ends_a_request, std::min(units * chance, 1.0)),
          size * (1 - left_out)};
}

double chance_to_need(double touching_records, double share) {
  return share >= 1 ? 1 : -std::expm1(touching_records * std::log1p(-share));
}

}  // namespace ladle
