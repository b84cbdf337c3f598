#include "support/statistics.hpp"

#include <bit>
#include <boost/math/distributions/chi_squared.hpp>

namespace ladle::test {

double chi_square_p(const std::vector<double>& observed, const std::vector<double>& expected) {
  if (observed.size() < 2) return 1;
  double statistic = 0;
  for (std::size_t i = 0; i < observed.size(); ++i) {
    statistic += (observed[i] - expected[i]) * (observed[i] - expected[i]) / expected[i];
  }
  const boost::math::chi_squared distribution(static_cast<double>(observed.size() - 1));
  return cdf(complement(distribution, statistic));
}

double fit_p(const Distribution& probabilities, std::uint64_t trials, const Trial& trial) {
  Distribution counts;
  for (std::uint64_t seed = 0; seed < trials; ++seed) {
    const PositionList outcome = trial(seed);
    if (!probabilities.contains(outcome)) return 0;
    ++counts[outcome];
  }
  std::vector<double> observed;
  std::vector<double> expected;
  for (const auto& [outcome, probability] : probabilities) {
    observed.push_back(counts[outcome]);
    expected.push_back(probability * static_cast<double>(trials));
  }
  return chi_square_p(observed, expected);
}

Distribution uniform_subsets(unsigned population, unsigned count) {
  Distribution subsets;
  for (unsigned members = 0; members < 1U << population; ++members) {
    if (static_cast<unsigned>(std::popcount(members)) != count) continue;
    PositionList subset;
    for (unsigned i = 0; i < population; ++i) {
      if ((members >> i & 1) != 0) subset.push_back(i);
    }
    subsets[subset] = 1;
  }
  for (auto& entry : subsets) entry.second /= static_cast<double>(subsets.size());
  return subsets;
}

}  // namespace ladle::test
