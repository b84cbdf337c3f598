#pragma once

#include "positions/stream_algebra.hpp"

namespace ladle {

/// Chooses each position below 2^63 independently with the given probability. The gaps between
/// chosen positions are geometric, so this takes one random word for each chosen position, and
/// constant memory.
Positions bernoulli_positions(uint64_t seed, double probability);

}  // namespace ladle
