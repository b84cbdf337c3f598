#include "selection/groups/group_draws.hpp"

#include <bit>
#include <cmath>

#include "positions/sample_positions.hpp"
#include "random/philox.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

template <class Visit>
void for_each_weight(const Spool& members, Visit visit) {
  for (SpoolReader reader(members); !reader.at_end();) {
    const auto member = reader.take_value<Member>();
    visit(member.order, std::bit_cast<double>(member.payload));
  }
}

/// Returns the power of two that brings the weights' sum into [2^60, 2^61). Returns nothing if all
/// weights are 0.
std::optional<int> scale_of(const Spool& members) {
  double largest = 0;
  for_each_weight(
      members, [&](uint64_t /*position*/, double weight) { largest = std::max(largest, weight); });
  if (largest == 0) return std::nullopt;
  const int first_scale = -std::ilogb(largest);  // Keeps the sum from overflowing.
  double sum = 0;
  for_each_weight(members, [&](uint64_t /*position*/, double weight) {
    sum += std::ldexp(weight, first_scale);
  });
  return first_scale + 60 - std::ilogb(sum);
}

}  // namespace

uint64_t weighted_order(double exponential, double weight) {
  // The bits of a positive double sort like its value. The adjusted exponent may grow into the
  // unused sign bit.
  const auto order_of = [](double quotient, int exponent) {
    return std::bit_cast<uint64_t>(quotient) + (static_cast<uint64_t>(1024 - exponent) << 52);
  };
  if (weight > 1e-200 && weight < 1e200) return order_of(exponential / weight, 0);
  int exponent = 0;
  const double fraction = std::frexp(weight, &exponent);
  return order_of(exponential / fraction, exponent);
}

Amount choose_first(const Spool& members, Amount amount, SortingBuffer<uint64_t>& chosen) {
  Amount reached = 0;
  for (SpoolReader reader(members); reached < amount && !reader.at_end();) {
    const auto member = reader.take_value<Member>();
    if (member.order == kNever) break;
    chosen.push(member.payload);
    reached += amount_of(member.size);
  }
  return reached;
}

Amount choose_in_rounds(const Spool& members, Amount amount, const Monitor& monitor,
                        SortingBuffer<uint64_t>& chosen) {
  Amount reached = 0;
  for (uint64_t round = 1; reached < amount; ++round) {
    const Amount more = choose_first(members, amount - reached, chosen);
    if (more == 0) break;
    reached += more;
    if (round % 1024 == 0) monitor.progress("selecting", 0, 0);
  }
  return reached;
}

void choose_with_replacement(const Spool& members, uint64_t count, uint64_t seed, Context& context,
                             uint64_t memory, SortingBuffer<uint64_t>& chosen) {
  const std::optional<int> scale = scale_of(members);
  if (!scale) return;
  const auto width = [&](double weight) {
    return static_cast<uint64_t>(std::ldexp(weight, *scale));
  };
  uint64_t total = 0;
  for_each_weight(members, [&](uint64_t /*position*/, double weight) { total += width(weight); });

  const Choice choice{seed, count, true};
  const Positions draws = PositionPlan(choice, total, context, memory).generate();
  PositionBatch upcoming = draws->next();
  uint64_t end = 0;
  for_each_weight(members, [&](uint64_t position, double weight) {
    for (end += width(weight); !upcoming.empty() && upcoming.front() < end;) {
      chosen.push(position);
      upcoming = upcoming.size() > 1 ? upcoming.subspan(1) : draws->next();
    }
  });
}

}  // namespace ladle
