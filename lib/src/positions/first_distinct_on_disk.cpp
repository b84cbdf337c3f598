#include <algorithm>
#include <utility>
#include <vector>

#include "positions/first_distinct.hpp"
#include "positions/spilled_draws.hpp"

namespace ladle {
namespace {

/// Draws that may or may not be needed, sorted by value, each with its draw number.
class Reserve {
 public:
  /// The memory for a draw's entry, and for its value in the run that `earliest` returns.
  static constexpr uint64_t kBytesPerDraw = 24;

  Reserve(Draws& draws, uint64_t count) {
    entries_.reserve(count);
    while (entries_.size() < count) {
      const uint64_t value = draws.next();
      entries_.push_back({value, draws.taken()});
    }
    std::sort(entries_.begin(), entries_.end());
    const auto same_value = [](const Entry& a, const Entry& b) { return a.value == b.value; };
    entries_.erase(std::unique(entries_.begin(), entries_.end(), same_value), entries_.end());
  }

  /// Strikes out the draws whose values are in `held`. Successive batches must ascend.
  void strike(PositionBatch held) {
    for (; checked_ < entries_.size() && entries_[checked_].value <= held.back(); ++checked_) {
      if (std::binary_search(held.begin(), held.end(), entries_[checked_].value)) {
        entries_[checked_].number = kStruck;
      }
    }
  }

  /// Returns the earliest `count` draws that were not struck out, or all of them if there are
  /// fewer. Sets `last_number` to the draw number of the latest one.
  SortedRun earliest(uint64_t count, uint64_t& last_number) && {
    std::erase_if(entries_, [](const Entry& entry) { return entry.number == kStruck; });
    const auto drawn_before = [](const Entry& a, const Entry& b) { return a.number < b.number; };
    std::sort(entries_.begin(), entries_.end(), drawn_before);
    entries_.resize(std::min<uint64_t>(count, entries_.size()));
    if (!entries_.empty()) last_number = entries_.back().number;

    SortedRun run{Buffer(entries_.size() * sizeof(uint64_t)), {}};
    const auto values = run.parts.emplace_back(run.storage.as<uint64_t>());
    std::transform(entries_.begin(), entries_.end(), values.begin(),
                   [](const Entry& entry) { return entry.value; });
    std::sort(values.begin(), values.end());
    return run;
  }

 private:
  static constexpr uint64_t kStruck = 0;
  struct Entry {
    uint64_t value;
    uint64_t number;  // Draws are numbered from 1.
    bool operator<(const Entry& other) const {
      return std::pair(value, number) < std::pair(other.value, other.number);
    }
  };

  std::vector<Entry> entries_;
  size_t checked_ = 0;
};

}  // namespace

DistinctDraws first_distinct_on_disk(const DistinctRequest& request, const Method& method,
                                     double margin) {
  Context& context = method.context();
  context.require_scratch(2.0 * sizeof(uint64_t) * static_cast<double>(request.count));
  const RepeatForecast repeats(request);
  const double doubt = margin * (repeats.deviation + 1);
  const uint64_t reserve_room = (budget::generator::kDrawsInDoubt.of(method.memory()) +
                                 budget::generator::kDrawsInDoubtAllowance) /
                                Reserve::kBytesPerDraw;
  const uint64_t reserve_size = std::min(static_cast<uint64_t>(2 * doubt) + 1, reserve_room);

  Draws draws(request.seed, request.population);
  uint64_t to_draw = request.count + static_cast<uint64_t>(std::max(repeats.mean - doubt, 0.0));
  Positions held = stream_of({});
  while (true) {
    const DrawBatch batch =
        draws.take(to_draw, [&](uint64_t done) { context.progress("drawing", done, to_draw); });
    Positions drawn = sort_on_disk(batch, method, budget::generator::kMerging.of(method.memory()));
    Positions merged = distinct_of(merge_of(std::move(drawn), std::move(held)));
    uint64_t last_number = draws.taken();
    Reserve reserve(draws, reserve_size);

    // Writing the merged positions out costs less than merging them a second time.
    ExternalSorter<uint64_t> store(context);
    uint64_t distinct = 0;
    for (PositionBatch positions = merged->next(); !positions.empty(); positions = merged->next()) {
      reserve.strike(positions);
      store.append(positions);
      distinct += positions.size();
      context.progress("merging", distinct, request.count);
    }
    merged.reset();

    // Drawing only the missing number cannot overshoot. Drawing more has not overshot if some
    // positions are still missing. Otherwise, start again with the safe number.
    const bool was_safe = to_draw <= request.count;
    if (!was_safe && distinct >= request.count) {
      draws = Draws(request.seed, request.population);
      to_draw = request.count;
      held = stream_of({});
      continue;
    }
    SortedRun top_up = std::move(reserve).earliest(request.count - distinct, last_number);
    to_draw = request.count - distinct - top_up.size();
    held = merge_of(std::move(store).merge(0), stream_of(std::move(top_up)));
    if (to_draw == 0) return {std::move(held), last_number};
  }
}

}  // namespace ladle
