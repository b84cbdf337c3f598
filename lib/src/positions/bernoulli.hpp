#pragma once

#include "positions/stream_algebra.hpp"

namespace ladle {

/// Each position below 2^63 independently with that probability. The gaps between them are
/// geometric, so it takes one random word for each position that is chosen, and constant memory.
Positions bernoulli_positions(uint64_t seed, double probability);

}  // namespace ladle
