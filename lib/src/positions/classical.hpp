#pragma once

#include <memory>

#include "positions/position_cursor.hpp"
#include "positions/sample_positions.hpp"

// The samplers of ladle/algorithms.hpp as generators. Each has its own sample for a seed, and none
// spills: what does not fit in `memory` is refused with a UsageError.

namespace ladle {

bool is_classical(Generator generator);
/// Whether it needs no count, and so can follow a pipe.
bool is_reservoir(Generator generator);

/// Throws UsageError if a classical generator is to sample with replacement.
void refuse_replacement(Generator generator, bool replace);

/// Throws UsageError if the classical generator would not fit.
void check_classical_memory(const Choice& choice, uint64_t population, uint64_t memory);

/// The count is at most `population`. `effort` may be null, and must outlive the stream.
Positions classical_positions(const Choice& choice, uint64_t population, Context& context,
                              uint64_t memory, Effort* effort);

/// The positions that enter a reservoir, however briefly.
std::unique_ptr<PositionCursor> make_reservoir_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory);

}  // namespace ladle
