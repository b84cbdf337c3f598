#include "epochs/epoch_plan.hpp"

#include <algorithm>
#include <cmath>

namespace ladle {
namespace {

/// The bytes that a pass moves. It takes the inputs as one, and each of them as their mean.
class PassCost {
 public:
  explicit PassCost(const Population& population) {
    const auto block = static_cast<double>(population.context().block_size());
    for (const auto& reader : population.readers()) {
      const ReaderFacts facts = reader->facts();
      const auto bytes = static_cast<double>(facts.fetchable_bytes.value_or(facts.stored_bytes));
      const uint64_t gap = facts.is_remote() ? facts.costs->scattered_gap_bytes : 0;
      longest_gap = std::max(longest_gap, gap);
      // The units that are read whole or not at all.
      const double units =
          !facts.can_fetch
              ? 1
              : (facts.spans > 0 ? static_cast<double>(facts.spans)
                                 : std::ceil(bytes / (block + static_cast<double>(gap))));
      all_bytes += bytes;
      all_units_ += units;
      largest_unit_ = std::max(largest_unit_, bytes / std::max(units, 1.0));
      // Compressed records are assumed to grow fourfold.
      decoded_bytes += facts.can_rank ? bytes : 4 * bytes;
      records_ += static_cast<double>(facts.records.value_or(0));
    }
  }

  double record_bytes() const { return decoded_bytes / std::max(records_, 1.0); }

  /// For `runs` runs of `length` neighbouring records, at random places.
  double of_random_runs(double runs, double length) const {
    const double touched = runs * (1 + length * all_units_ / records_);
    return -all_bytes * std::expm1(-touched / all_units_);
  }

  /// For `runs` such runs that lie evenly within `span` neighbouring records.
  double of_even_runs(double runs, double length, double span) const {
    return std::min(runs * (largest_unit_ + all_bytes * length / records_),
                    largest_unit_ + all_bytes * span / records_);
  }

  double all_bytes = 0;
  double decoded_bytes = 0;
  uint64_t longest_gap = 0;

 private:
  double all_units_ = 0;
  double largest_unit_ = 0;
  double records_ = 0;
};

}  // namespace

uint64_t EpochPlan::end_of_stretch(const EpochShare& share, uint64_t place) const {
  if (place >= rest_from) return share.end();
  // After stretches of 1, 4 and 16 steps, 21 are done, and the next has 3 * 21 + 1.
  const uint64_t steps = std::min(3 * ((place - share.start) / share.step()) + 1, most_steps);
  return steps > (share.end() - place) / share.step() ? share.end() : place + steps * share.step();
}

EpochPlan plan_epoch(const Population& population, const EpochShare& share, bool is_shuffled,
                     uint64_t memory) {
  const PassCost cost(population);
  constexpr double kBytesBesideARecord = 32;
  const double step_bytes =
      (cost.record_bytes() + kBytesBesideARecord) * static_cast<double>(share.batch_size);
  EpochPlan plan{
      .most_steps = static_cast<uint64_t>(std::max(static_cast<double>(memory) / step_bytes, 1.0)),
      .rest_from = share.end(),
      .max_gap = cost.longest_gap / population.context().block_size(),
      .record_bytes = cost.record_bytes(),
      .can_fetch = population.can_fetch()};

  // In the input's order, neighbouring stretches share a unit, so they move a little more than it.
  const double most_in_all = cost.all_bytes * 1.125;
  const double most_in_the_head = cost.all_bytes / 8;
  uint64_t head_end = share.start;
  double moved = 0;
  for (uint64_t place = share.start, end = 0; place < share.end() && moved <= most_in_all;
       place = end) {
    end = plan.end_of_stretch(share, place);
    const auto own = static_cast<double>(share.own_before(end) - share.own_before(place));
    const auto batch = static_cast<double>(share.batch_size);
    moved += is_shuffled ? cost.of_random_runs(own, 1)
                         : cost.of_even_runs(own / batch, batch, static_cast<double>(end - place));
    if (moved <= most_in_the_head) head_end = end;
  }
  if (moved > most_in_all) plan.rest_from = head_end;
  return plan;
}

}  // namespace ladle
