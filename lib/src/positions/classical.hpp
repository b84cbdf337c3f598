#pragma once

#include <memory>

#include "positions/position_cursor.hpp"
#include "positions/sample_positions.hpp"

// Wraps the samplers of ladle/algorithms.hpp as generators. Each gives a different sample for the
// same seed. None spills to disk: a sample that does not fit in `memory` is a UsageError.

namespace ladle {

bool is_classical(Generator generator);
/// Whether the generator is a reservoir. A reservoir needs no count, and so can sample a pipe.
bool is_reservoir(Generator generator);

/// Throws UsageError if a classical generator is to sample with replacement.
void refuse_replacement(Generator generator, bool replace);

/// Throws UsageError if the classical generator would not fit in `memory`.
void check_classical_memory(const Choice& choice, uint64_t population, uint64_t memory);

/// `choice.count` must be at most `population`. `effort` may be null, and must otherwise outlive
/// the stream.
Positions classical_positions(const Choice& choice, uint64_t population, Context& context,
                              uint64_t memory, Effort* effort);

/// Returns a cursor over every position that enters a reservoir, even if it is replaced later.
std::unique_ptr<PositionCursor> make_reservoir_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory);

}  // namespace ladle
