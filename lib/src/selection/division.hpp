#pragma once

#include <functional>
#include <optional>

#include "ladle/quantity.hpp"
#include "readers/population.hpp"
#include "selection/groups/amount.hpp"

namespace ladle {

/// How a cluster may divide the work of a selector. The selector is run on the values that a scan
/// has read of the records. By default, one process runs it on the values of all records.
struct Division {
  /// The rows that one run of the selector must see together.
  enum class Unit {
    all,
    /// The rows of a group. The selector must also be told the sizes of all other groups.
    group_among_others,
    group,
    row,
  };

  /// A sample that is the start of one random order of all records. A cluster finds its end from
  /// sums of sizes, and does not run the selector.
  struct Prefix {
    /// A sum of sizes, or a percentage of the records.
    Count amount;
    /// Whether the order is repeated if all records together fall short.
    bool repeats = false;
    /// Receives the sizes of the records that were taken, and of all. It does what `choose` would
    /// do with them.
    std::function<void(Amount taken, Amount available, Report&, const Population&)> conclude;
  };

  Unit unit = Unit::all;
  /// Whether choosing among what was chosen from each piece gives the sample of all records.
  bool samples_merge = false;
  /// The salt of a selector that refuses a reused seed: see KeySpread.
  std::optional<uint32_t> key_salt = {};
  std::optional<Prefix> prefix = {};

  bool is_by_group() const { return unit == Unit::group || unit == Unit::group_among_others; }
};

}  // namespace ladle
