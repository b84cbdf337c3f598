#include "jobs/planner.hpp"

#include <algorithm>

#include "base/refusal.hpp"
#include "scan/read_ahead.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {
namespace {

using Route = Plan::Route;
using Reading = Needs::Reading;

template <class Test>
bool all_inputs(const Population& population, Test test) {
  return std::ranges::all_of(population.readers(),
                             [&](const auto& reader) { return test(reader->facts()); });
}

/// Whether the blocks that a scan read will be gone from the cache when they are fetched, and so
/// many are fetched that reading them again matters.
bool would_read_twice(const Population& population, uint64_t wanted) {
  uint64_t scanned_bytes = 0;
  for (const auto& reader : population.readers()) {
    if (const ReaderFacts facts = reader->facts(); !facts.can_fetch)
      scanned_bytes += facts.stored_bytes;
  }
  const uint64_t blocks = population.blocks();
  return std::ranges::any_of(population.readers(), [&](const auto& reader) {
    return !reader->facts().can_fetch && reader->is_refetch_costly(wanted, blocks, scanned_bytes);
  });
}

Plan route_to_positions(Population& population, const Needs& needs, const Wishes& wishes) {
  const bool uses_count = needs.count != Needs::Counting::unused;
  const bool requires_count = needs.count == Needs::Counting::required;
  if (wishes.strategy == Strategy::stream) {
    refuse_both(wishes.save_index, "--save-index", true, "--strategy stream",
                "one pass makes no index");
    if (!uses_count) return {Route::open_ended, "asked for"};
    if (wishes.records) return {Route::known_count, "asked for, and the count is given"};
    if (!requires_count) return {Route::candidates, "asked for"};
  }
  population.consult_indexes();
  if (population.can_fetch()) {
    return {Route::seek, "no scan is needed"};
  }
  if (uses_count && population.known_records()) return {Route::seek, "the index has the count"};
  if (wishes.save_index) return {Route::seek, "the scan is kept as an index"};
  // Counting first would copy a pipe, and hold up its records.
  if (population.can_reread() && !all_inputs(population, [](const ReaderFacts& facts) {
        return !facts.has_index_to_migrate;
      })) {
    return {Route::seek, "one scan renews the index of an earlier release"};
  }
  if (!uses_count) return {Route::open_ended, "each record is decided on as it comes"};
  if (wishes.strategy == Strategy::seek) return {Route::seek, "asked for"};
  if (wishes.records) return {Route::known_count, "the count is given"};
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
          "a scan counts the records, and leaves them in the cache or needs few again"};
}

Plan choose_route(Population& population, const Needs& needs, const Wishes& wishes) {
  if (needs.reading == Reading::positions) return route_to_positions(population, needs, wishes);
  if (needs.reading == Reading::blocks) {
    if (population.header().layout().has_fixed_size()) {
      return {Route::probe, "arithmetic finds these records, so it gives way at once, as follows"};
    }
    return {Route::probe,
            "a pilot, then some 3 to 6 random blocks for each record; if that is over half of "
            "all blocks, as follows"};
  }
  if (needs.count == Needs::Counting::required) {
    population.consult_indexes();
    return {Route::count_first, "the request needs the count first"};
  }
  return {Route::open_ended, needs.reading == Reading::columns ? "every record's columns are read"
                                                               : "every record is read"};
}

ReadPlan::Counting choose_counting(const ReaderFacts& facts, Route route, const Wishes& wishes) {
  using Counting = ReadPlan::Counting;
  if (facts.can_fetch || facts.has_index) return Counting::none;
  if (wishes.save_index || facts.has_index_to_migrate) return Counting::write_index;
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

void plan_reads(const Population& population, const Needs& needs, const Wishes& wishes,
                Plan& plan) {
  const bool reads_twice =
      needs.reads_twice || (plan.counts_first() && needs.reading != Reading::nothing);
  bool follows_pipe = false;
  for (const auto& reader : population.readers()) {
    const ReaderFacts facts = reader->facts();
    ReadPlan& read = plan.reads.emplace_back();
    // After a pipe there is no starting again, so no index may get the chance to fail.
    read.ignores_index = follows_pipe && facts.has_index && needs.reading != Reading::nothing;
    read.spools = reads_twice && !facts.can_reread;
    if (plan.counts_first()) read.counting = choose_counting(facts, plan.route, wishes);
    read.taking = choose_taking(facts, read);
    follows_pipe |= !facts.can_reread && !read.spools;
  }
}

/// The inputs that one kind of pass can take side by side.
struct Company {
  std::vector<ReadPlan*> reads;
  uint64_t largest_window = 0;
  /// Those that are mostly a wait for a server.
  size_t waiting = 0;

  void add(ReadPlan& read, const ReaderFacts& facts, bool waits) {
    waiting += waits ? 1 : 0;
    reads.push_back(&read);
    largest_window = std::max(largest_window, facts.window_bytes);
  }
};

void plan_lanes(const Population& population, const Needs& needs, Plan& plan) {
  using Counting = ReadPlan::Counting;
  Company counted;
  Company scanned;
  Company fetched;
  for (size_t i = 0; i < plan.reads.size(); ++i) {
    const ReaderFacts facts = population.readers()[i]->facts();
    ReadPlan& read = plan.reads[i];
    const bool is_scanned =
        needs.reading == Reading::columns || read.taking == ReadPlan::Taking::one_pass;
    if (facts.is_remote() && read.taking == ReadPlan::Taking::fetch &&
        !(is_scanned && facts.suits_a_lane)) {
      fetched.add(read, facts, /*waits=*/true);
    }
    if (!facts.suits_a_lane) continue;
    const bool waits = facts.is_remote() && facts.stored_bytes <= kSmallObjectBytes;
    if (read.counting == Counting::count_only || read.counting == Counting::keep_ranks) {
      counted.add(read, facts, waits);
    }
    if (is_scanned) {
      scanned.add(read, facts, waits);
    }
  }
  const Context& context = population.context();
  const unsigned counting_lanes =
      affordable_lanes(context, counted.reads.size(), counted.largest_window,
                       context.decoding_memory(), counted.waiting);
  const unsigned reading_lanes = ReadAhead::affordable_lanes(
      context, scanned.reads.size(), scanned.largest_window, scanned.waiting);
  const unsigned fetching_lanes =
      affordable_lanes(context, fetched.reads.size(), fetched.largest_window,
                       context.decoding_memory(), fetched.waiting);
  for (ReadPlan* read : counted.reads) read->counting_lanes = counting_lanes;
  for (ReadPlan* read : scanned.reads) read->reading_lanes = reading_lanes;
  for (ReadPlan* read : fetched.reads) read->fetching_lanes = fetching_lanes;
}

void plan_memory(const Context& context, const Needs& needs, const Wishes& wishes, Plan& plan) {
  // When a probe gives way depends on its memory, and must not on where its input is. It uses no
  // rank tables and no codecs, which leaves the room.
  const uint64_t memory =
      context.memory() + (plan.route == Route::probe ? context.memory_for_urls() : 0);
  if (needs.decides_at_once) {
    plan.shuffling_memory = context.memory(budget::kShufflingAlone);
  } else if (wishes.reorders) {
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

Plan plan_job(Population& population, const Needs& needs, const Wishes& wishes) {
  Plan plan = choose_route(population, needs, wishes);
  plan.expected_records = wishes.records;
  plan_reads(population, needs, wishes, plan);
  plan_lanes(population, needs, plan);
  plan_memory(population.context(), needs, wishes, plan);
  return plan;
}

}  // namespace ladle
