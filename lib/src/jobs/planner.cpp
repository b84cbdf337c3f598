#include "jobs/planner.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "base/machine.hpp"
#include "scan/read_ahead.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

using Route = Plan::Route;
using Reading = Needs::Reading;

template <class Test>
bool all_inputs(const Population& population, Test test) {
  return std::ranges::all_of(population.readers(),
                             [&](const auto& reader) { return test(reader->facts()); });
}

/// Whether a source's bytes are cheap to read again, after the job has scanned `scanned_bytes` in
/// total.
bool stays_cached(const ReadCosts& costs, uint64_t scanned_bytes) {
  if (!costs.uses_page_cache || scanned_bytes < 64 * kMiB) return costs.uses_page_cache;
  // Computed once, because the query is too slow to repeat for every input.
  static const uint64_t cache_bytes = allowed_memory() / 2;
  return scanned_bytes < cache_bytes;
}

/// Whether a pass over an input should run on one worker, because the file is compressed or small.
/// A larger plain file has enough chunks for all threads, and enough ranges to keep a link busy.
bool suits_a_worker(const ReaderFacts& facts, const Context& context) {
  if (!facts.is_read_in_chunks || !facts.can_reread) return false;
  const uint64_t largest = facts.is_remote() ? kSmallObjectBytes : context.threads() * 2 * kMiB;
  return !facts.can_rank ||
         (facts.stored_bytes <= largest && facts.costs->batch_bytes <= usual_chunk_size(context));
}

/// Whether counting and then fetching would read storage twice. That is so if the scanned blocks
/// will have left the cache before the fetch, and the fetch needs enough of them to matter.
bool would_read_twice(const Population& population, uint64_t wanted) {
  uint64_t scanned_bytes = 0;
  for (const auto& reader : population.readers()) {
    if (const ReaderFacts facts = reader->facts(); !facts.can_fetch)
      scanned_bytes += facts.stored_bytes;
  }
  const uint64_t blocks = population.blocks();
  return std::ranges::any_of(population.readers(), [&](const auto& reader) {
    const ReaderFacts facts = reader->facts();
    return !facts.can_fetch && facts.costs &&
           wanted >= blocks / facts.costs->refetch_matters_from_one_block_in &&
           !stays_cached(*facts.costs, scanned_bytes);
  });
}

Plan route_to_positions(Population& population, const Needs& needs,
                        const ReadPreferences& preferences) {
  const bool uses_count = needs.count != Needs::Counting::unused;
  const bool requires_count = needs.count == Needs::Counting::required;
  if (preferences.strategy == Strategy::stream) {
    refuse_both(preferences.save_index, "--save-index", true, "--strategy stream",
                "one pass makes no index");
    if (!uses_count) return {Route::open_ended, "asked for"};
    if (preferences.records) return {Route::known_count, "asked for, and the count is given"};
    if (!requires_count) return {Route::candidates, "asked for"};
  }
  population.consult_indexes();
  if (population.can_fetch()) {
    return {Route::seek, "no scan is needed"};
  }
  if (uses_count && population.known_records()) return {Route::seek, "the index has the count"};
  if (preferences.save_index) return {Route::seek, "the scan is kept as an index"};
  // With a pipe among the inputs, do not renew an index. Counting first would copy the pipe and
  // delay its records.
  if (population.can_reread() && !all_inputs(population, [](const ReaderFacts& facts) {
        return !facts.has_index_to_migrate;
      })) {
    return {Route::seek, "one scan renews the index of an earlier release"};
  }
  if (!uses_count) return {Route::open_ended, "each record is decided on as it comes"};
  if (preferences.strategy == Strategy::seek) return {Route::seek, "asked for"};
  if (preferences.records) return {Route::known_count, "the count is given"};
  if (requires_count) return {Route::seek, "the request needs the count first"};

  if (!all_inputs(population,
                  [](const ReaderFacts& facts) { return facts.can_fetch || facts.can_rank; })) {
    return {Route::candidates, "a pipe or a compressed input is read only once"};
  }
  if (would_read_twice(population, needs.wanted)) {
    return {Route::candidates, population.context().connections() > 0
                                   ? "one pass downloads nothing twice"
                                   : "counting and then fetching would read the disk twice"};
  }
  return {Route::seek,
          "a scan counts the records; the fetch then finds them cached, or reads only a few"};
}

/// A filtered population has no count and no index, like a pipe.
Plan route_through_filter(Population& population, const Needs& needs,
                          const ReadPreferences& preferences) {
  if (preferences.fetches_often || !population.scans_whole_records()) {
    population.consult_indexes();
    if (needs.reading == Reading::positions)
      return {Route::seek, "a pass over the filter's columns finds the records that pass"};
  }
  const bool is_helped = needs.count == Needs::Counting::helpful;
  if (needs.count == Needs::Counting::required ||
      (is_helped && preferences.strategy == Strategy::seek)) {
    return {Route::count_first, "a first pass counts the records that pass the filter"};
  }
  return {is_helped ? Route::candidates : Route::open_ended,
          "one pass filters the records and chooses among them"};
}

Plan choose_route(Population& population, const Needs& needs, const ReadPreferences& preferences) {
  if (population.is_filtered()) return route_through_filter(population, needs, preferences);
  if (needs.reading == Reading::positions)
    return route_to_positions(population, needs, preferences);
  if (needs.reading == Reading::blocks) {
    if (population.header().layout().has_fixed_size()) {
      return {Route::probe, "arithmetic finds these records, so the next strategy is used instead"};
    }
    return {Route::probe,
            "a pilot, then some 3 to 6 random blocks for each record; if that is over half of "
            "all blocks, the next strategy is used instead"};
  }
  if (needs.count == Needs::Counting::required) {
    population.consult_indexes();
    return {Route::count_first, "the request needs the count first"};
  }
  return {Route::open_ended, needs.reading == Reading::columns ? "every record's columns are read"
                                                               : "every record is read"};
}

ReadPlan::Counting choose_counting(const ReaderFacts& facts, Route route,
                                   const ReadPreferences& preferences) {
  using Counting = ReadPlan::Counting;
  if (facts.can_fetch || facts.has_index) return Counting::none;
  if (preferences.save_index || facts.has_index_to_migrate) return Counting::write_index;
  if (facts.records) return Counting::none;
  // A pipe is spooled, which makes it plain.
  const bool can_rank = facts.can_rank || !facts.can_reread;
  return route == Route::seek && can_rank ? Counting::keep_ranks : Counting::count_only;
}

ReadPlan::Taking choose_taking(const ReaderFacts& facts, const ReadPlan& read) {
  const bool gets_ranks = read.counting == ReadPlan::Counting::keep_ranks ||
                          read.counting == ReadPlan::Counting::write_index;
  return !read.ignores_index && (facts.can_fetch || gets_ranks) ? ReadPlan::Taking::fetch
                                                                : ReadPlan::Taking::one_pass;
}

void plan_reads(const Population& population, const Needs& needs,
                const ReadPreferences& preferences, Plan& plan) {
  const bool reads_twice = needs.reads_twice || !population.options().bins.empty() ||
                           (plan.counts_first() && needs.reading != Reading::nothing);
  bool follows_pipe = false;
  for (const auto& reader : population.readers()) {
    const ReaderFacts facts = reader->facts();
    ReadPlan& read = plan.reads.emplace_back();
    // A job cannot restart after it has consumed a pipe. Later inputs therefore ignore their
    // indexes, which might turn out to be bad.
    read.ignores_index = follows_pipe && facts.has_index && needs.reading != Reading::nothing;
    read.spools = reads_twice && !facts.can_reread;
    // The filter does the counting, unless lookups will need the rank table.
    const bool is_counted = !population.is_filtered() || preferences.fetches_often;
    if (plan.counts_first() && is_counted)
      read.counting = choose_counting(facts, plan.route, preferences);
    read.taking = choose_taking(facts, read);
    follows_pipe |= !facts.can_reread && !read.spools;
  }
}

/// The inputs that one kind of pass can process in parallel.
struct ParallelInputs {
  std::vector<ReadPlan*> reads;
  uint64_t largest_window = 0;
  /// How many of the inputs mostly wait for a server.
  size_t waiting = 0;

  void add(ReadPlan& read, const ReaderFacts& facts, bool waits) {
    waiting += waits ? 1 : 0;
    reads.push_back(&read);
    largest_window = std::max(largest_window, facts.window_bytes);
  }
};

void plan_workers(const Population& population, const Needs& needs, Plan& plan) {
  using Counting = ReadPlan::Counting;
  ParallelInputs counted;
  ParallelInputs scanned;
  ParallelInputs fetched;
  for (size_t i = 0; i < plan.reads.size(); ++i) {
    const ReaderFacts facts = population.readers()[i]->facts();
    ReadPlan& read = plan.reads[i];
    const bool is_scanned =
        needs.reading == Reading::columns || read.taking == ReadPlan::Taking::one_pass;
    if (facts.is_remote() && read.taking == ReadPlan::Taking::fetch &&
        !(is_scanned && suits_a_worker(facts, population.context()))) {
      fetched.add(read, facts, /*waits=*/true);
    }
    if (!suits_a_worker(facts, population.context())) continue;
    const bool waits = facts.is_remote() && facts.stored_bytes <= kSmallObjectBytes;
    if (read.counting == Counting::count_only || read.counting == Counting::keep_ranks) {
      counted.add(read, facts, waits);
    }
    if (is_scanned) {
      scanned.add(read, facts, waits);
    }
  }
  const Context& context = population.context();
  const unsigned counting_workers =
      affordable_workers(context, counted.reads.size(), counted.largest_window,
                         context.decoding_memory(), counted.waiting);
  const unsigned reading_workers = ReadAhead::affordable_workers(
      context, scanned.reads.size(), scanned.largest_window, scanned.waiting);
  const unsigned fetching_workers =
      affordable_workers(context, fetched.reads.size(), fetched.largest_window,
                         context.decoding_memory(), fetched.waiting);
  for (ReadPlan* read : counted.reads) read->counting_workers = counting_workers;
  for (ReadPlan* read : scanned.reads) read->reading_workers = reading_workers;
  for (ReadPlan* read : fetched.reads) read->fetching_workers = fetching_workers;
}

uint64_t unindexed_blocks(const Population& population, const Needs& needs, const Plan& plan) {
  if (population.is_filtered() || population.options().save_index) return 0;
  uint64_t blocks = 0;
  for (const auto& reader : population.readers()) {
    const ReaderFacts facts = reader->facts();
    // Any index has the count, even one that cannot serve a fetch.
    const bool would_help = plan.counts_first()
                                ? facts.can_reread
                                : needs.reading == Reading::positions && facts.can_be_indexed;
    if (would_help && !facts.records)
      blocks += divide_up(facts.stored_bytes, population.context().block_size());
  }
  return blocks;
}

void plan_memory(const Context& context, const Needs& needs, const ReadPreferences& preferences,
                 Plan& plan) {
  // A probe's memory decides when it falls back to a scan, and that must not depend on whether the
  // input is remote. So a probe also counts the memory that was set aside for the network. There is
  // room for that, because a probe uses no rank tables and no codecs.
  const uint64_t memory =
      context.memory() + (plan.route == Route::probe ? context.network_memory() : 0);
  if (needs.decides_at_once) {
    plan.shuffling_memory = context.memory(budget::kShufflingAlone);
  } else if (preferences.reorders) {
    plan.choosing_memory = budget::kChoosingBeforeShuffle.of(memory);
    plan.shuffling_memory = context.memory(budget::kShufflingAfterChoice);
  } else {
    plan.choosing_memory = budget::kChoosing.of(memory);
  }
}

}  // namespace

std::string_view Plan::strategy() const {
  if (route == Route::probe) return "probe";
  return route == Route::seek ? "seek" : "stream";
}

Plan plan_job(Population& population, const Needs& needs, const ReadPreferences& preferences) {
  Plan plan = choose_route(population, needs, preferences);
  plan.expected_records = preferences.records;
  plan.unindexed_blocks = unindexed_blocks(population, needs, plan);
  plan_reads(population, needs, preferences, plan);
  plan_workers(population, needs, plan);
  plan_memory(population.context(), needs, preferences, plan);
  return plan;
}

}  // namespace ladle
