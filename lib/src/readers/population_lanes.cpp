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

/// False if it leaves some, since there are more than `most`.
bool take_below(uint64_t limit, size_t most, PositionCursor& cursor,
                std::vector<uint64_t>& positions) {
  for (PositionBatch some; !(some = cursor.peek_below(limit)).empty(); cursor.skip(some.size())) {
    if (positions.size() + some.size() > most) return false;
    positions.insert(positions.end(), some.begin(), some.end());
  }
  return true;
}

/// How much the errands of one round may hold: positions, and the records that wait for their turn.
/// Each limit is half of its memory, since the last errand goes beyond it.
class RoundLimit {
 public:
  explicit RoundLimit(const Context& context)
      : most_positions_(std::max<uint64_t>(
            context.memory(budget::kWaitingPositions) / sizeof(uint64_t) / 2, 16 * kKiB)),
        most_bytes_(std::max(context.memory(budget::kWaitingRecords) / 2, kSmallObjectBytes)) {}

  /// With more, an input is left to itself. A large one then keeps the connections busy alone.
  size_t most_positions_of(const ReaderFacts& facts) const {
    constexpr size_t kOfLargeInput = 256;
    return facts.stored_bytes <= kSmallObjectBytes ? most_positions_ : kOfLargeInput;
  }

  void add(const Errand& errand, const ReaderFacts& facts) {
    positions_ += errand.positions.size();
    const uint64_t mean_bytes = divide_up(facts.stored_bytes, facts.records.value());
    bytes_ += errand.positions.size() * (mean_bytes + kBytesPerWaitingRecord);
  }

  bool is_reached() const { return positions_ >= most_positions_ || bytes_ >= most_bytes_; }

 private:
  uint64_t most_positions_;
  uint64_t most_bytes_;
  uint64_t positions_ = 0;
  uint64_t bytes_ = 0;
};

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
  const unsigned lanes = plans_.at(taking_from_).fetching_lanes;
  std::vector<Errand> errands;
  Errand last;
  uint64_t end = first;
  bool has_many = false;
  RoundLimit limit(context());
  for (size_t input = taking_from_; !has_many && !limit.is_reached() && fetches_on_a_lane(input);
       ++input) {
    const ReaderFacts facts = readers_[input]->facts();
    last = {input, end};
    end += facts.records.value();
    Errand errand = last;
    has_many = !take_below(end, limit.most_positions_of(facts), cursor, errand.positions);
    if (errand.positions.empty()) continue;
    errand.positions.shrink_to_fit();
    limit.add(errand, facts);
    errands.push_back(std::move(errand));
  }
  enter(taking_from_, last.input + 1);
  context().progress("fetching", 0, 1);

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
