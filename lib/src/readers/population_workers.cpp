// How a Population fetches from many remote inputs at a time.

#include <algorithm>

#include "base/mutex.hpp"
#include "index/rank_table.hpp"
#include "readers/population.hpp"
#include "readers/worker_records.hpp"
#include "spill/frame.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

/// The positions that a worker fetches from one input. `first` is the position of the input's first
/// record.
struct InputFetch {
  size_t input = 0;
  uint64_t first = 0;
  std::vector<uint64_t> positions = {};
};

/// Moves the cursor's positions below `limit` to `positions`. Returns false if there are more than
/// `most`, in which case some stay in the cursor.
bool take_below(uint64_t limit, size_t most, PositionCursor& cursor,
                std::vector<uint64_t>& positions) {
  for (PositionBatch some; !(some = cursor.peek_below(limit)).empty(); cursor.skip(some.size())) {
    if (positions.size() + some.size() > most) return false;
    positions.insert(positions.end(), some.begin(), some.end());
  }
  return true;
}

/// Limits the memory that one round of parallel fetches holds: the positions, and the records that
/// wait for their turn. Each limit is half of its memory budget, because the last fetch of a round
/// overshoots the limit.
class RoundLimit {
 public:
  explicit RoundLimit(const Context& context)
      : most_positions_(std::max<uint64_t>(
            context.memory(budget::kWaitingPositions) / sizeof(uint64_t) / 2, 16 * kKiB)),
        most_bytes_(std::max(context.memory(budget::kWaitingRecords) / 2, kSmallObjectBytes)) {}

  /// The most positions that a worker fetches from one input. An input with more is fetched by
  /// itself. If that input is large, it keeps the connections busy on its own.
  size_t most_positions_of(const ReaderFacts& facts) const {
    constexpr size_t kOfLargeInput = 256;
    return facts.stored_bytes <= kSmallObjectBytes ? most_positions_ : kOfLargeInput;
  }

  void add(const InputFetch& fetch, const ReaderFacts& facts) {
    positions_ += fetch.positions.size();
    const uint64_t mean_bytes = divide_up(facts.stored_bytes, facts.records.value());
    bytes_ += fetch.positions.size() * (mean_bytes + sizeof(Frame));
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
  const unsigned workers = plans_.at(taking_from_).fetching_workers;
  const size_t end = std::min(taking_from_ + workers, readers_.size());
  const auto announce = [&](size_t index, Context& worker) {
    reader(taking_from_ + index).expect_scan(columns, worker);
  };
  run_on_workers(context_, end - taking_from_, workers, announce, [&] { context().check_in(); });
  return end;
}

bool Population::fetches_on_a_worker(size_t input) const {
  return input < readers_.size() && plans_.at(input).fetching_workers > 1 &&
         readers_[input]->facts().can_fetch;
}

uint64_t Population::fetch_on_workers(uint64_t first, PositionCursor& cursor, RecordSink& sink) {
  const unsigned workers = plans_.at(taking_from_).fetching_workers;
  std::vector<InputFetch> fetches;
  InputFetch last;
  uint64_t end = first;
  bool has_many = false;
  RoundLimit limit(context());
  for (size_t input = taking_from_; !has_many && !limit.is_reached() && fetches_on_a_worker(input);
       ++input) {
    const ReaderFacts facts = readers_[input]->facts();
    last = {input, end};
    note_first_position(input, end);
    end += facts.records.value();
    InputFetch fetch = last;
    has_many = !take_below(end, limit.most_positions_of(facts), cursor, fetch.positions);
    if (fetch.positions.empty()) continue;
    fetch.positions.shrink_to_fit();
    limit.add(fetch, facts);
    fetches.push_back(std::move(fetch));
  }
  enter(taking_from_, last.input + 1);
  context().progress("fetching", 0, 1);

  Mutex failure_mutex;
  taking_from_ = last.input;
  const double density = cursor.density();
  const auto run_fetch = [&](size_t index, Context& worker, RecordSink& own) {
    const InputFetch& fetch = fetches[index];
    StreamCursor listed(fetch.positions, density);
    try {
      reader(fetch.input).take(ReadPlan::Taking::fetch, fetch.first, listed, own, worker);
    } catch (const BadIndex&) {
      // Only the earliest input's error is reported, so `taking_from_` must name that input.
      const Lock lock(failure_mutex);
      taking_from_ = std::min(taking_from_, fetch.input);
      throw;
    }
  };
  take_on_workers(context(), fetches.size(), workers, sink, run_fetch);
  if (has_many) {
    enter(last.input, last.input + 1);
    reader(last.input).take(ReadPlan::Taking::fetch, last.first, cursor, sink, context_);
  }
  return end - first;
}

}  // namespace ladle
