#include "parquet/read/round_planner.hpp"

#include <algorithm>

#include "base/intervals.hpp"
#include "parquet/memory_shares.hpp"

namespace ladle::parquet {
namespace {

/// The number of rows that the bit sets of the planned rounds may cover.
uint64_t most_rows_of(const Context& context) {
  return 8 * (context.memory(budget::parquet::kRowSet) + kMiB / 4);
}

}  // namespace

RoundPlanner::RoundPlanner(const RowPass& pass, const RangeReader& ranges, MemoryQuota& room)
    : pass_(pass),
      context_(pass.file.context()),
      costs_(pass.file.source().costs()),
      room_(room),
      metadata_(ranges, pass.file.source().size(), context_.ledger().index) {}

std::shared_ptr<Round> RoundPlanner::next_round() {
  if (!rounds_.empty()) rounds_.pop_front();
  if (rounds_.empty() && add_round() && costs_.link) plan_ahead();
  return rounds_.empty() ? nullptr : rounds_.front().round;
}

std::shared_ptr<ChunkRead> RoundPlanner::next_chunk() {
  auto& [round, chunks] = rounds_.front();
  std::shared_ptr<ChunkRead> chunk = std::move(chunks.front());
  chunks.pop_front();
  if (!costs_.link) map(*round, *chunk, metadata_, {});
  return chunk;
}

bool RoundPlanner::add_round() {
  Planned planned{std::make_shared<Round>(room_, context_)};
  add_wanted_rows(*planned.round);
  if (planned.round->wanted.count() == 0) return false;
  for (const RowRecipe::Slot& slot : pass_.recipe.slots) {
    ChunkRead& chunk = *planned.chunks.emplace_back(std::make_shared<ChunkRead>());
    chunk.slot = &slot;
    chunk.map.chunk = pass_.file.chunk(planned.round->group, slot.leaf);
  }
  std::ranges::sort(planned.chunks, {},
                    [](const auto& chunk) { return chunk->map.chunk.stored.offset; });
  rounds_.push_back(std::move(planned));
  return true;
}

void RoundPlanner::add_wanted_rows(Round& round) {
  const std::vector<uint64_t>& borders = pass_.file.borders();
  const uint64_t limit = pass_.first + pass_.file.rows();
  if (pass_.cursor != nullptr) {
    const PositionBatch upcoming = pass_.cursor->peek_below(limit);
    next_row_ = (upcoming.empty() ? limit : upcoming.front()) - pass_.first;
  }
  if (next_row_ == pass_.file.rows()) return;
  round.group = interval_of(borders, next_row_);
  const uint64_t group_start = borders[round.group];
  const uint64_t end =
      next_row_ + std::min(borders[round.group + 1] - next_row_, most_rows_of(context_));

  if (pass_.cursor == nullptr) {
    for (; next_row_ < end; ++next_row_) round.wanted.add(next_row_ - group_start);
    return;
  }
  for (PositionBatch some; !(some = pass_.cursor->peek_below(pass_.first + end)).empty();) {
    for (const uint64_t position : some) round.wanted.add(position - pass_.first - group_start);
    pass_.cursor->skip(some.size());
  }
}

void RoundPlanner::plan_ahead() {
  const uint64_t enough_chunks = 2 * context_.part_of(costs_.link->connections);
  uint64_t rows = 0;
  do {
    rows += rounds_.back().round->wanted.end();
  } while (rounds_.size() * std::max<size_t>(pass_.recipe.slots.size(), 1) < enough_chunks &&
           rows < most_rows_of(context_) && add_round());
  map_side_by_side();
}

void RoundPlanner::map_side_by_side() {
  struct Work {
    const Round* round;
    ChunkRead* chunk;
    HeaderWalk walk;
  };
  std::vector<Work> all;
  uint64_t steps = 1;
  for (const auto& [round, chunks] : rounds_) {
    for (const auto& chunk : chunks) {
      steps +=
          all.emplace_back(Work{round.get(), chunk.get(), {chunk->map.chunk, costs_}}).walk.steps;
    }
  }
  std::ranges::sort(all, std::greater(), [](const Work& work) { return work.walk.steps; });
  const auto threads =
      static_cast<unsigned>(std::max<uint64_t>(context_.part_of(costs_.link->connections), 1));
  const auto map_one = [&](size_t index) {
    const auto& [round, chunk, walk] = all[index];
    const Chunk& stated = chunk->map.chunk;
    const bool has_index = pass_.file.maps_by_index(stated);
    const unsigned scouts = walk.scouts_among(steps, threads);
    KnownHeaders known;
    if (!has_index && scouts > 1) {
      constexpr double kMargin = 0.05;  // Rows differ in size.
      const double fraction = static_cast<double>(round->wanted.end()) /
                              static_cast<double>(pass_.file.rows_of(round->group));
      const bool is_flat = chunk->slot->common.highest_repetition == 0;
      known = scout_headers(pass_.file, stated, is_flat ? std::min(fraction + kMargin, 1.0) : 1,
                            scouts);
    }
    // Use a separate reader, because the reader for the pages may read ahead.
    const auto ranges = pass_.file.open_ranges(ByteSource::Reads::any);
    MetadataReader reader(*ranges, ranges->size(), context_.ledger().index,
                          has_index ? kKiB : walk.bytes_per_read, stated.stored.end());
    map(*round, *chunk, reader, known);
  };
  context_.pool().for_each(threads, all.size(), map_one, [this] { context_.check_in(); });
}

void RoundPlanner::map(const Round& round, ChunkRead& chunk, MetadataReader& reader,
                       const KnownHeaders& known) const {
  const RowRecipe::Slot& slot = *chunk.slot;
  chunk.map = pass_.file.naming(round.group, slot.leaf, [&] {
    return map_pages(pass_.file, round.group, slot.leaf, round.wanted, reader, known);
  });
  if (chunk.map.chunk.data_pages == 0) {
    pass_.tally.add_seen(slot.common_leaf, {chunk.map.seen_pages, chunk.map.seen_rows});
  }
}

}  // namespace ladle::parquet
