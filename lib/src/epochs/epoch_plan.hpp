#pragma once

#include <vector>

#include "epochs/epoch_share.hpp"
#include "readers/population.hpp"

namespace ladle {

/// How one rank reads its share of an epoch. The order is cut into *stretches*, and the rank's
/// records of each stretch are taken in one forward pass. Like any plan, it affects only the cost.
struct EpochPlan {
  /// The first stretch is one step. Each further one is four times as long, up to this many steps.
  uint64_t most_steps = 1;
  /// The places from here on are one last stretch, whose records wait in scratch space.
  uint64_t rest_from = 0;
  /// The longest gap in blocks that a fetch reads through, as the costs have assumed.
  uint64_t max_gap = 0;
  /// An estimate of a record's size.
  double record_bytes = 0;
  /// Whether every input can be fetched from, so that `rest_from` may be ignored.
  bool can_fetch = false;

  /// Returns the end of the stretch that begins at `place`, which is the share's start or the end
  /// of another stretch.
  uint64_t end_of_stretch(const EpochShare& share, uint64_t place) const;
};

/// Fetches stretch after stretch if that moves no more than the input. Otherwise only the first few
/// stretches are fetched, which lets the caller start at once. `memory` is for one stretch.
EpochPlan plan_epoch(const Population& population, const EpochShare& share, bool is_shuffled,
                     uint64_t memory);

}  // namespace ladle
