#include "positions/share_candidates.hpp"

#include <array>
#include <bit>
#include <cmath>

#include "positions/spilled_draws.hpp"

namespace ladle {

class ShareCandidates::Cursor final : public PositionCursor {
 public:
  Cursor(const ShareCandidates& candidates, Generator generator, Context& context, uint64_t memory)
      : candidates_(candidates), generator_(generator), context_(context), memory_(memory) {}

 private:
  PositionBatch refill(uint64_t limit) override {
    while (true) {
      for (PositionBatch positions; !(positions = level_->next()).empty();) {
        positions = {std::ranges::lower_bound(positions, end_ / 2), positions.end()};
        if (!positions.empty()) return positions;
      }
      if (limit <= end_) return {};
      open_next_level();
    }
  }

  void open_next_level() {
    level_.reset();
    end_ *= 2;
    const auto level = static_cast<uint32_t>(std::countr_zero(end_));
    const std::optional<uint64_t> values = candidates_.values_of(level);
    level_ = stream_of({});
    if (values.value_or(0) > 0) {
      method_.emplace(generator_, *values, context_, memory_);
      const DrawBatch start(candidates_.seed_, end_, {{level, 0, *values}});
      level_ = distinct_of(sort_anywhere(start, *method_));
    }
    if (!values || candidates_.is_complement()) level_ = complement_of(std::move(level_), end_);
  }

  ShareCandidates candidates_;
  Generator generator_;
  Context& context_;
  uint64_t memory_;
  std::optional<Method> method_;
  uint64_t end_ = 1;
  Positions level_ = complement_of(stream_of({}), 1);  // Level 0 has only the position 0.
};

// Let every position be drawn at the times of a Poisson process of rate 1. The sample is complete
// at the time when enough positions have been drawn. Chernoff's and Bernstein's inequalities first
// bound that time, and then the number of the level's draws up to it. A population that reaches
// into this level is at least as large as the level, and the bounds only tighten as it grows.
std::optional<uint64_t> ShareCandidates::values_of(uint32_t level) const {
  const double size = std::ldexp(0.5, static_cast<int>(level));
  // In a population this small, rounding decides whether the sample or its complement is drawn.
  if (level == 0 || size * std::abs(share_ - 0.5) < 1) return std::nullopt;
  const auto slack = [this](double mean) { return std::sqrt(2 * margin_ * mean); };
  const auto draws_until = [size](double distinct) { return -size * std::log1p(-distinct / size); };
  const double wanted = size * std::min(share_, 1 - share_);
  if (is_complement()) {
    const double distinct = wanted - 1 - slack(wanted) - margin_;
    const double mean = draws_until(std::max(distinct, 0.0));
    return static_cast<uint64_t>(std::max(mean - slack(mean), 0.0));
  }
  const double distinct = wanted + 1 + slack(wanted + 1) + 2 * margin_;
  if (distinct > 0.9 * size) return std::nullopt;
  const double mean = draws_until(distinct);
  return static_cast<uint64_t>(std::ceil(mean + slack(mean) + margin_));
}

std::unique_ptr<PositionCursor> ShareCandidates::open(Generator generator, Context& context,
                                                      uint64_t memory) const {
  return std::make_unique<Cursor>(*this, generator, context, memory);
}

bool ShareCandidates::cover(uint64_t population, uint64_t draws) const {
  if (population == 0) return true;
  std::array<uint64_t, 64> used{};
  const DrawBatch batch = Draws(seed_, population).take(draws);
  for (const DrawBatch::Segment& segment : batch.segments()) used.at(segment.level) = segment.count;
  for (uint32_t level = 1; uint64_t{1} << (level - 1) < population; ++level) {
    const std::optional<uint64_t> values = values_of(level);
    if (values && (is_complement() ? used.at(level) < *values : used.at(level) > *values))
      return false;
  }
  return true;
}

}  // namespace ladle
