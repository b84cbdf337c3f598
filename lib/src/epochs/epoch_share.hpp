#pragma once

#include <algorithm>

#include "base/units.hpp"

namespace ladle {

/// What becomes of the last step, in which not every rank has a full batch.
enum class LastStep { keep, pad, drop };

/// Which records of an epoch's order one rank gets. A *place* is a record's number in that order.
/// The places from `start` on are cut into batches, and batch j goes to rank j mod `world_size`.
struct EpochShare {
  uint64_t records = 0;
  uint64_t batch_size = 1;
  uint64_t rank = 0;
  uint64_t world_size = 1;
  uint64_t start = 0;
  LastStep last = LastStep::keep;

  /// The places that all ranks take together in one step.
  uint64_t step() const { return batch_size * world_size; }
  /// The place after the last one that any rank gets.
  uint64_t end() const {
    return last == LastStep::drop ? records - (records - start) % step() : records;
  }

  bool owns(uint64_t place) const { return (place - start) / batch_size % world_size == rank; }

  /// How many places from `start` up to `place` are this rank's.
  uint64_t own_before(uint64_t place) const {
    const uint64_t rest = (place - start) % step();
    return (place - start) / step() * batch_size +
           std::min(rest - std::min(rest, rank * batch_size), batch_size);
  }

  /// How many records this rank gets again, to fill its last step.
  uint64_t padding() const {
    if (last != LastStep::pad) return 0;
    return divide_up(records - start, step()) * batch_size - own_before(records);
  }
};

}  // namespace ladle
