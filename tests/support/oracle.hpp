#pragma once

#include <cstdint>
#include <vector>

// The selection of docs/guarantees.md, taken literally: one draw at a time, with a set.

namespace ladle::test {

using PositionList = std::vector<std::uint64_t>;

PositionList oracle_draws(std::uint64_t seed, std::uint64_t population, std::uint64_t count);

/// The number of draws until `count` are distinct.
std::uint64_t oracle_draws_needed(std::uint64_t seed, std::uint64_t population,
                                  std::uint64_t count);

PositionList oracle_sample(std::uint64_t seed, std::uint64_t population, std::uint64_t count);

}  // namespace ladle::test
