#pragma once

#include <string_view>
#include <vector>

#include "selection/selector.hpp"

namespace ladle {

/// What the options say about the way to the records.
struct ReadPreferences {
  Strategy strategy = Strategy::automatic;
  /// The number of records, as the caller gave it.
  std::optional<uint64_t> records = {};
  bool save_index = false;
  /// Whether the chosen records are put in another order, which takes memory.
  bool reorders = false;
};

/// How a job reaches its records. It is a plain value, which a Subjob executes or --explain prints.
/// No later stage decides again: a plan that fails, by a bad index or a probe that gives way, is
/// replaced by a new one. It changes the cost, never the answer.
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
    /// Every record is decided on as it comes, or by its columns: no count is needed.
    open_ended,
  };

  Route route = Route::seek;
  std::string_view reason;
  /// One for each of the population's readers.
  std::vector<ReadPlan> reads = {};
  /// Any other number of records is an error.
  std::optional<uint64_t> expected_records = {};
  uint64_t choosing_memory = 0;
  uint64_t shuffling_memory = 0;

  bool counts_first() const { return route == Route::seek || route == Route::count_first; }
  bool has_count_in_advance() const { return counts_first() || route == Route::known_count; }
  /// As the report names it.
  std::string_view strategy() const;
};

/// Consults the population's indexes, if they can be of use. Throws UsageError for preferences that
/// contradict each other.
Plan plan_job(Population& population, const Needs& needs, const ReadPreferences& preferences);

}  // namespace ladle
