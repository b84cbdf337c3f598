#include "support/oracle.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <unordered_set>

#include "random/philox.hpp"

namespace ladle::test {
namespace {

class LiteralDraws {
 public:
  LiteralDraws(uint64_t seed, uint64_t population) : seed_(seed), population_(population) {}

  uint64_t next() {
    while (true) {
      const uint64_t value = element(static_cast<uint32_t>(std::bit_width(population_ - 1)));
      if (value < population_) return value;
    }
  }

 private:
  uint64_t element(uint32_t level) {
    if (level == 0) return 0;
    const uint64_t j = elements_[level]++;
    if ((Words{seed_, Purpose::coins, level}[j / 64] >> j % 64 & 1) == 0) return element(level - 1);
    const uint64_t half = uint64_t{1} << (level - 1);
    return half + Words{seed_, Purpose::values, level}[values_[level]++] % half;
  }

  uint64_t seed_;
  uint64_t population_;
  std::array<uint64_t, 64> elements_{};
  std::array<uint64_t, 64> values_{};
};

uint64_t draw_until(uint64_t seed, uint64_t population, uint64_t count,
                    std::unordered_set<uint64_t>& seen) {
  LiteralDraws draws(seed, population);
  uint64_t drawn = 0;
  for (; seen.size() < count; ++drawn) seen.insert(draws.next());
  return drawn;
}

}  // namespace

PositionList oracle_draws(uint64_t seed, uint64_t population, uint64_t count) {
  LiteralDraws draws(seed, population);
  PositionList values(count);
  for (uint64_t& value : values) value = draws.next();
  return values;
}

uint64_t oracle_draws_needed(uint64_t seed, uint64_t population, uint64_t count) {
  std::unordered_set<uint64_t> seen;
  return draw_until(seed, population, count, seen);
}

PositionList oracle_sample(uint64_t seed, uint64_t population, uint64_t count) {
  count = std::min(count, population);
  const bool complement = count > population - count;
  std::unordered_set<uint64_t> seen;
  draw_until(seed, population, complement ? population - count : count, seen);
  PositionList sample;
  if (!complement) sample.assign(seen.begin(), seen.end());
  for (uint64_t position = 0; complement && position < population; ++position) {
    if (!seen.contains(position)) sample.push_back(position);
  }
  std::sort(sample.begin(), sample.end());
  return sample;
}

}  // namespace ladle::test
