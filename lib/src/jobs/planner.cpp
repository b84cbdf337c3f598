#include "jobs/planner.hpp"

#include <algorithm>

#include "base/refusal.hpp"
#include "jobs/sample_options.hpp"
#include "positions/classical.hpp"

namespace ladle {
namespace {

using Route = Plan::Route;

/// Whether the blocks that a scan read will be gone from the cache when they are fetched, and so
/// many are fetched that reading them again matters.
bool would_read_twice(const Population& population, const SampleOptions& options) {
  uint64_t unscanned = 0;
  for (const InputReader& shard : population.shards()) {
    if (!shard.can_fetch()) unscanned += shard.input().source().size();
  }
  return std::ranges::any_of(population.shards(), [&](const InputReader& shard) {
    const ByteSource& source = shard.input().source();
    const uint64_t one_in = source.costs().refetch_matters_from_one_block_in;
    return !shard.can_fetch() && options.count.of(0) >= population.blocks() / one_in &&
           !source.stays_cached(unscanned);
  });
}

}  // namespace

Plan plan_sample(Population& population, const SampleOptions& options) {
  if (reads_columns(options)) return {Route::open_ended, "every record's columns are read"};
  const bool needs_count = options.count.is_percentage() || !options.rest.empty() ||
                           (is_classical(options.generator) && !is_reservoir(options.generator));
  if (options.strategy == Strategy::stream) {
    refuse_both(options.save_index, "--save-index", true, "--strategy stream",
                "one pass makes no index");
    if (options.fraction) return {Route::open_ended, "asked for"};
    if (options.records) return {Route::known_count, "asked for, and the count is given"};
    if (!needs_count) return {Route::candidates, "asked for"};
  }
  population.consult();
  const auto& shards = population.shards();
  if (std::ranges::all_of(shards, &InputReader::can_fetch))
    return {Route::seek, "no scan is needed"};
  if (population.known_records() && !options.fraction)
    return {Route::seek, "the index has the count"};
  if (options.save_index) return {Route::seek, "the scan is kept as an index"};
  if (options.fraction) return {Route::open_ended, "each record is decided on as it comes"};
  if (options.strategy == Strategy::seek) return {Route::seek, "asked for"};
  if (options.records) return {Route::known_count, "the count is given"};
  if (needs_count) return {Route::seek, "the request needs the count first"};

  const auto is_cheap_to_reread = [](const InputReader& shard) {
    return shard.can_fetch() || (shard.input().is_described() && shard.input().is_plain());
  };
  if (!std::ranges::all_of(shards, is_cheap_to_reread)) {
    return {Route::candidates, "a pipe or a compressed input is read only once"};
  }
  if (would_read_twice(population, options)) {
    return {Route::candidates, "counting and then fetching would read the disk twice"};
  }
  return {Route::seek,
          "a scan counts the records, and leaves them in the cache or needs few again"};
}

MemoryShares share_memory(const Context& context, const SampleOptions& options) {
  if (options.fraction) return {0, context.memory(budget::kShufflingAlone)};
  if (!options.shuffle) return {context.memory(budget::kChoosing), 0};
  return {context.memory(budget::kChoosingBeforeShuffle),
          context.memory(budget::kShufflingAfterChoice)};
}

}  // namespace ladle
