#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "jobs/planner.hpp"
#include "jobs/sample_options.hpp"
#include "positions/sample_positions.hpp"
#include "readers/probe/block_records.hpp"
#include "scan/chunk_reader.hpp"

namespace ladle {
namespace {

/// The number of records, if it is known or the head of each plain file lets it be estimated.
std::optional<uint64_t> estimate_records(Population& population) {
  uint64_t total = 0;
  for (InputReader& shard : population.shards()) {
    Input& input = shard.input();
    if (const std::optional<uint64_t> known = shard.records()) {
      total += *known;
      continue;
    }
    if (!input.is_described() || !input.is_plain()) return std::nullopt;
    ChunkReader reader(input, "estimating");
    if (const Chunk* head = reader.next()) {
      const uint64_t bytes = input.source().size() - input.layout().data_start;
      total +=
          static_cast<uint64_t>(__uint128_t{head->records} * bytes / (head->end - head->begin));
    }
  }
  return total;
}

/// A block is read unless every record that touches it is left out.
uint64_t expected_blocks(uint64_t blocks, uint64_t records, uint64_t sampled) {
  if (blocks == 0 || sampled == 0) return 0;
  if (sampled >= records) return blocks;
  const double touching = static_cast<double>(records - 1) / static_cast<double>(blocks) + 1;
  const double share = static_cast<double>(sampled) / static_cast<double>(records);
  const double chance = -std::expm1(touching * std::log1p(-share));
  return static_cast<uint64_t>(std::llround(chance * static_cast<double>(blocks)));
}

/// The blocks that fetching needs. A compressed input is fetched a whole span at a time.
uint64_t predict_fetch(const Population& population, const Plan& plan, uint64_t records,
                       uint64_t sampled) {
  uint64_t units = 0;
  uint64_t fetched_blocks = 0;
  for (const InputReader& shard : population.shards()) {
    const uint64_t blocks =
        divide_up(shard.input().source().size(), population.context().block_size());
    const uint64_t own_units = shard.spans() > 0 ? shard.spans() : blocks;
    units += own_units;
    if (!shard.can_fetch() && (plan.route != Plan::Route::seek || !shard.input().is_plain()))
      continue;
    fetched_blocks += blocks;
  }
  return units == 0 ? 0
                    : static_cast<uint64_t>(__uint128_t{expected_blocks(units, records, sampled)} *
                                            fetched_blocks / units);
}

std::string describe_input(const Population& population) {
  const auto& shards = population.shards();
  const auto indexed = static_cast<uint64_t>(std::ranges::count_if(
      shards, [](const InputReader& shard) { return !shard.index_path().empty(); }));
  const Input& first = population.first_input();
  if (shards.size() > 1) {
    return fmt::format("{}, {}, {} with an index", counted(shards.size(), "file"),
                       first.layout().description(), with_commas(indexed));
  }
  return fmt::format("{}, {}, {}", first.name(), first.layout().description(),
                     indexed > 0 ? "with an index" : "no index");
}

std::string describe_positions(const PositionPlan& plan) {
  return fmt::format("{} by {}{}, sorted {}", with_commas(plan.drawn()), name_of(plan.generator()),
                     plan.complement() ? " to leave out (the complement)" : "",
                     plan.external_sort() ? "on disk" : "in memory");
}

}  // namespace

std::string explain(const Inputs& inputs, const SampleOptions& options) {
  Context context(options);
  check_input_options(inputs, options);
  check_sample_options(options, std::max<size_t>(options.rest.size(), 1));
  Population population(inputs, options, context);
  const Plan plan = plan_sample(population, options);
  std::string text;
  const auto line = [&](std::string_view label, std::string_view value) {
    text += fmt::format("{:<10} {}\n", label, value);
  };
  line("input", describe_input(population));
  if (options.probe) {
    for (const InputReader& shard : population.shards())
      BlockRecords::check(shard.input(), options);
    line("strategy",
         "probe: a pilot, then some 3 to 6 random blocks for each record; if that is over half of "
         "all blocks, as follows");
  }
  line("strategy", fmt::format("{}: {}", plan.strategy(), plan.reason));
  line("limits",
       fmt::format("{} of memory, {}, blocks of {}", readable_size(context.memory()),
                   counted(context.threads(), "thread"), readable_size(context.block_size())));

  uint64_t scanned = 0;
  bool has_pipe = false;
  for (const InputReader& shard : population.shards()) {
    const ByteSource& file = shard.input().source();
    has_pipe |= !file.can_seek();
    if (!shard.can_fetch()) scanned += divide_up(file.size(), context.block_size());
  }
  const bool exact = options.records || population.known_records();
  const auto records = options.records ? options.records : estimate_records(population);
  line("records",
       !records ? "unknown until the input ends" : (exact ? "" : "about ") + with_commas(*records));
  line("scan", has_pipe ? "all of the input" : counted(scanned, "block"));
  if (has_pipe && plan.route == Plan::Route::seek) line("scratch", "a copy of the piped input");
  if (!records || has_pipe) return text;

  if (reads_columns(options)) return text;
  const uint64_t count =
      options.fraction ? static_cast<uint64_t>(*options.fraction * static_cast<double>(*records))
                       : options.count.of(*records);
  const PositionPlan positions({0, count, options.replace, options.generator}, *records, context,
                               share_memory(context, options).choosing);
  const uint64_t blocks = population.blocks();
  const uint64_t needed = predict_fetch(population, plan, *records,
                                        options.rest.empty() ? positions.sampled() : *records);
  line("positions", options.fraction ? "about " + with_commas(count) + ", by geometric skips"
                                     : describe_positions(positions));
  line("fetch", fmt::format("about {} needed, against min(m, n/B) = {}", counted(needed, "block"),
                            with_commas(std::min(positions.sampled(), blocks))));
  if (positions.external_sort() && !options.fraction) {
    // Runs are written and read, and so is their merge.
    line("scratch", fmt::format("{} or more", counted(positions.drawn() * 4 * sizeof(uint64_t) /
                                                          context.block_size(),
                                                      "block")));
  }
  return text;
}

}  // namespace ladle
