// How a Population fetches from many remote inputs at a time.

#include <algorithm>

#include "index/rank_table.hpp"
#include "readers/lane_records.hpp"
#include "readers/population.hpp"

namespace ladle {
namespace {

/// The positions that one input is to give on a lane. `first` is that of its first record.
struct Errand {
  size_t input = 0;
  uint64_t first = 0;
  std::vector<uint64_t> positions = {};
};

/// False if it leaves some, since they are enough to keep the connections busy by themselves.
bool take_few_below(uint64_t limit, PositionCursor& cursor, std::vector<uint64_t>& positions) {
  constexpr size_t kFew = 256;
  for (PositionBatch some; !(some = cursor.peek_below(limit)).empty(); cursor.skip(some.size())) {
    if (positions.size() + some.size() > kFew) return false;
    positions.insert(positions.end(), some.begin(), some.end());
  }
  return true;
}

}  // namespace

size_t Population::announce_scan(const RowColumns& columns) {
  const unsigned lanes = plans_.at(taking_from_).fetching_lanes;
  const size_t end = std::min(taking_from_ + lanes, readers_.size());
  for_each_on_lanes(
      taking_from_, end, lanes, [&](size_t index) { readers_[index]->expect_scan(columns); },
      [&] { context().check_in(); });
  return end;
}

bool Population::fetches_on_a_lane(size_t input) const {
  return input < readers_.size() && plans_.at(input).fetching_lanes > 1 &&
         readers_[input]->facts().can_fetch;
}

uint64_t Population::fetch_on_lanes(uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  // So many positions wait in memory, and their records in a spool.
  constexpr size_t kMostAtOnce = 16 * kKiB;
  const unsigned lanes = plans_.at(taking_from_).fetching_lanes;
  std::vector<Errand> errands;
  Errand last;
  uint64_t end = first;
  bool has_many = false;
  for (size_t input = taking_from_, held = 0;
       !has_many && held < kMostAtOnce && fetches_on_a_lane(input); ++input) {
    last = {input, end};
    end += readers_[input]->facts().records.value();
    Errand errand = last;
    has_many = !take_few_below(end, cursor, errand.positions);
    held += errand.positions.size();
    if (!errand.positions.empty()) errands.push_back(std::move(errand));
  }

  std::mutex failure_mutex;
  taking_from_ = last.input;
  const double density = cursor.density();
  const auto run_errand = [&](size_t index, Context& lane, RecordSink& own) {
    const Errand& errand = errands[index];
    const Lent lent(readers_[errand.input], lane, context());
    ListCursor listed(errand.positions, density);
    try {
      readers_[errand.input]->take(ReadPlan::Taking::fetch, errand.first, listed, own);
    } catch (const BadIndex&) {
      // The first is the one that is told.
      const std::lock_guard lock(failure_mutex);
      taking_from_ = std::min(taking_from_, errand.input);
      throw;
    }
  };
  take_on_lanes(context(), errands.size(), lanes, sink, run_errand);
  if (has_many) {
    enter(last.input, last.input + 1);
    readers_[last.input]->take(ReadPlan::Taking::fetch, last.first, cursor, sink);
  }
  return end - first;
}

}  // namespace ladle
