#include "positions/candidates.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "positions/first_distinct.hpp"
#include "positions/spilled_draws.hpp"

namespace ladle {
namespace {

class CandidateCursor final : public PositionCursor {
 public:
  CandidateCursor(const Choice& choice, Context& context, uint64_t memory)
      : seed_(choice.seed),
        count_(choice.count),
        replace_(choice.replace),
        method_(choice.generator, count_, context, memory),
        end_(count_ == 0 ? kMaxPopulation : 2 * std::min(count_, kMaxPopulation / 2)),
        stretch_(complement_of(stream_of({}), count_ == 0 ? 0 : end_)) {}

 private:
  PositionBatch refill(uint64_t limit) override {
    while (true) {
      for (PositionBatch positions = stretch_->next(); !positions.empty();
           positions = stretch_->next()) {
        positions = {std::lower_bound(positions.begin(), positions.end(), begin_), positions.end()};
        if (!positions.empty()) return positions;
      }
      if (limit <= end_) return {};
      open_next_stretch();
    }
  }

  /// Each stretch ends at a power of two, so that all its values belong to the top level of the
  /// draws.
  void open_next_stretch() {
    stretch_.reset();
    begin_ = std::exchange(end_, std::bit_ceil(end_ + 1));
    const uint64_t needed_below =
        replace_ ? count_ : first_distinct({seed_, begin_, count_}, method_).draws;
    // The candidates of this stretch are exactly the values that those draws skipped as too large.
    stretch_ = distinct_of(sort_anywhere(draws_skipped(needed_below), method_));
  }

  /// Takes the draws below `end_` until `below` of them are less than `begin_`. Returns the top
  /// level's part of those draws.
  DrawBatch draws_skipped(uint64_t below) const {
    Draws draws(seed_, end_);
    const auto top = static_cast<uint32_t>(std::bit_width(end_ - 1));
    uint64_t top_values = 0;
    while (below > 0) {
      const DrawBatch batch = draws.take(below);
      const DrawBatch::Segment last = batch.segments().back();
      if (last.level != top) break;
      top_values += last.count;
      below = last.count;
      if (std::has_single_bit(begin_)) continue;
      DrawBatch(seed_, begin_, {last}).generate([&](PositionBatch low) { below -= low.size(); });
    }
    if (top_values == 0) return {seed_, end_, {}};
    return {seed_, end_, {{top, 0, top_values}}};
  }

  uint64_t seed_;
  uint64_t count_;
  bool replace_;
  Method method_;
  uint64_t begin_ = 0;
  uint64_t end_;
  Positions stretch_;
};

}  // namespace

std::unique_ptr<PositionCursor> make_candidate_cursor(const Choice& choice, Context& context,
                                                      uint64_t memory) {
  return std::make_unique<CandidateCursor>(choice, context, memory);
}

}  // namespace ladle
