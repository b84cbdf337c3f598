#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "selection/keys/key_spread.hpp"

namespace ladle {

bool KeySpread::has_unlikely_gap() const {
  size_t widest = 0;
  for (size_t bin = 0, gap = 0; bin < is_taken_.size(); ++bin) {
    gap = is_taken_[bin] ? 0 : gap + 1;
    widest = std::max(widest, gap);
  }
  // k uniform points leave k + 1 gaps. Each gap is at least g wide with probability (1 - g)^k. Keys
  // that share a bin count once, which can only make the gap seem likelier.
  const auto keys = static_cast<double>(is_taken_.count());
  const double gap = static_cast<double>(widest) / static_cast<double>(is_taken_.size());
  return (keys + 1) * std::pow(1 - gap, keys) < 1e-6;
}

std::string KeySpread::encode() const {
  return {reinterpret_cast<const char*>(&is_taken_), sizeof is_taken_};
}

KeySpread KeySpread::decode(std::string_view bytes) {
  KeySpread spread;
  bytes.copy(reinterpret_cast<char*>(&spread.is_taken_), sizeof is_taken_);
  return spread;
}

void KeySpread::refuse_reused_seed(const Population& population) const {
  if (!population.has_records() || allows(population.options(), Check::reused_seed) ||
      !has_unlikely_gap())
    return;
  throw InputError(population.name() +
                   ": its keys have been chosen with this same seed before, so a second choice "
                   "would repeat the first; give another --seed, or --allow reused-seed");
}

}  // namespace ladle
