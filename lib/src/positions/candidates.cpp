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
  CandidateCursor(uint64_t seed, uint64_t count, const Method& method)
      : seed_(seed),
        count_(count),
        method_(method),
        end_(count == 0 ? kMaxPopulation : 2 * std::min(count, kMaxPopulation / 2)),
        stretch_(complement_of(stream_of({}), count == 0 ? 0 : end_)) {}

 private:
  Keys refill(uint64_t limit) override {
    while (true) {
      for (Keys keys = stretch_->next(); !keys.empty(); keys = stretch_->next()) {
        keys = {std::lower_bound(keys.begin(), keys.end(), begin_), keys.end()};
        if (!keys.empty()) return keys;
      }
      if (limit <= end_) return {};
      open_next_stretch();
    }
  }

  /// Stretches end at powers of two, so that all their values are of the top level.
  void open_next_stretch() {
    stretch_.reset();
    begin_ = std::exchange(end_, std::bit_ceil(end_ + 1));
    const uint64_t needed_below = first_distinct({seed_, begin_, count_}, method_).draws;
    // Those draws skipped, on their way, exactly the candidates of this stretch.
    const DrawBatch batch = draws_skipped(needed_below);
    stretch_ = batch.max_draws() <= method_.capacity()
                   ? stream_of(method_.distinct(batch))
                   : distinct_of(sort_on_disk(batch, method_, method_.memory()));
  }

  /// The top level's part of the draws below end_, up to the `below`-th that is below begin_.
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
      DrawBatch(seed_, begin_, {last}).generate([&](Keys low) { below -= low.size(); });
    }
    if (top_values == 0) return {seed_, end_, {}};
    return {seed_, end_, {{top, 0, top_values}}};
  }

  uint64_t seed_;
  uint64_t count_;
  Method method_;
  uint64_t begin_ = 0;
  uint64_t end_;
  Positions stretch_;
};

}  // namespace

std::unique_ptr<PositionCursor> make_candidate_cursor(uint64_t seed, uint64_t count,
                                                      const Method& method) {
  return std::make_unique<CandidateCursor>(seed, count, method);
}

}  // namespace ladle
