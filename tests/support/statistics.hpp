#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "support/oracle.hpp"

namespace ladle::test {

/// Seeded tests reject below this p-value. Biased samplers land far below it.
constexpr double kSignificance = 1e-4;

/// The p-value of Pearson's chi-square test of counts against their expectations.
double chi_square_p(const std::vector<double>& observed, const std::vector<double>& expected);

using Distribution = std::map<PositionList, double>;
using Trial = std::function<PositionList(std::uint64_t seed)>;

/// Runs `trial` for the seeds below `trials`, and tests its outcomes against their exact
/// probabilities. An impossible outcome gives 0.
double fit_p(const Distribution& probabilities, std::uint64_t trials, const Trial& trial);

Distribution uniform_subsets(unsigned population, unsigned count);

}  // namespace ladle::test
