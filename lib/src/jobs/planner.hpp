#pragma once

#include <string_view>
#include <vector>

#include "selection/selector.hpp"

namespace ladle {

/// The options that affect how the records are read.
struct ReadPreferences {
  Strategy strategy = Strategy::automatic;
  /// The number of records, as the caller gave it.
  std::optional<uint64_t> records = {};
  bool save_index = false;
  /// Whether the chosen records are reordered, which takes memory.
  bool reorders = false;
  /// Whether many small fetches will follow, so that even a filtered input needs its rank table.
  bool fetches_often = false;
};

/// How a job reads its records. A plan is a plain value, which a Subjob executes or --explain
/// prints. No later stage makes decisions of its own. If a plan fails, because an index is bad or a
/// probe falls back, a new plan is made. A plan affects the cost, never the result.
struct Plan {
  enum class Route {
    /// Random blocks.
    probe,
    /// Count, or read the indexes; then read only what is selected.
    seek,
    /// Count, or read the indexes; then read everything, if anything.
    count_first,
    /// The caller gave the count: one pass that keeps nothing.
    known_count,
    /// One pass that keeps every record that could end up in the sample.
    candidates,
    /// Each record is accepted or rejected as it arrives, or by its columns. No count is needed.
    open_ended,
  };

  Route route = Route::seek;
  std::string_view reason;
  /// One plan for each of the population's readers.
  std::vector<ReadPlan> reads = {};
  /// If this is set, finding any other number of records is an error.
  std::optional<uint64_t> expected_records = {};
  /// The blocks of the inputs that are scanned only because they have no index.
  uint64_t unindexed_blocks = 0;
  uint64_t choosing_memory = 0;
  uint64_t shuffling_memory = 0;

  bool counts_first() const { return route == Route::seek || route == Route::count_first; }
  bool has_count_in_advance() const { return counts_first() || route == Route::known_count; }
  /// The route's name in the report.
  std::string_view strategy() const;
};

/// Makes the plan. Consults the population's indexes if they can be of use. Throws UsageError for
/// preferences that contradict each other.
Plan plan_job(Population& population, const Needs& needs, const ReadPreferences& preferences);

}  // namespace ladle
