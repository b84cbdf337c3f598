#include "experiment/theory.hpp"

#include <cmath>

namespace ladle {

double expected_distinct_blocks(const Occupancy& occupancy, uint64_t population, uint64_t count) {
  double expected = 0;
  // The log of the probability that none of `covered` given records is sampled.
  double log_missed = 0;
  uint64_t covered = 0;
  for (const auto& [records, blocks] : occupancy) {
    for (; covered < records && covered + count < population; ++covered) {
      log_missed +=
          std::log1p(-static_cast<double>(count) / static_cast<double>(population - covered));
    }
    expected += static_cast<double>(blocks) * (covered < records ? 1 : -std::expm1(log_missed));
  }
  return expected;
}

double expected_rounds(uint64_t population, uint64_t count) {
  const auto size = static_cast<double>(population);
  const auto wanted = static_cast<double>(count);
  double rounds = 0;
  for (double missing = wanted; missing > 1e-6;) {
    // The number still missing is nearly Poisson; a round is needed unless it is 0.
    rounds += missing == wanted ? 1 : -std::expm1(-missing);
    const double free = size - wanted + missing;
    missing += free * std::expm1(missing * std::log1p(-1 / size));
  }
  return rounds;
}

double sorting_bound_blocks(uint64_t positions, uint64_t memory, uint64_t block_size) {
  const double bytes = static_cast<double>(positions) * sizeof(uint64_t);
  const double runs = bytes / static_cast<double>(memory);
  if (runs <= 1) return 0;
  const double fan_in = std::fmax(static_cast<double>(memory) / static_cast<double>(block_size), 2);
  return 2 * bytes / static_cast<double>(block_size) * std::ceil(std::log(runs) / std::log(fan_in));
}

}  // namespace ladle
