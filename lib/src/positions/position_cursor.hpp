#pragma once

#include <algorithm>
#include <cassert>
#include <utility>

#include "positions/stream_algebra.hpp"

namespace ladle {

/// The positions that a reader is to deliver: ascending and distinct.
class PositionCursor {
 public:
  virtual ~PositionCursor() = default;

  /// Some of the next positions below `limit`; empty only if there are no more below it.
  /// A caller passes a limit only once it knows that so many records exist, which lets a cursor
  /// put off its work until they have arrived.
  PositionBatch peek_below(uint64_t limit) {
    if (pending_.empty()) {
      pending_ = refill(limit);
      assert(std::ranges::is_sorted(pending_));
    }
    if (pending_.empty() || pending_.back() < limit) return pending_;
    return {pending_.begin(), std::lower_bound(pending_.begin(), pending_.end(), limit)};
  }

  /// About what share of all positions it will give, if that is known, and else 0.
  virtual double density() const { return 0; }

  /// Moves past the first `count` of the positions last seen.
  void skip(size_t count) {
    assert(count <= pending_.size());
    pending_ = pending_.subspan(count);
  }

 private:
  /// The next batch. It may be empty only if no further position is below `limit`.
  virtual PositionBatch refill(uint64_t limit) = 0;

  PositionBatch pending_;
};

/// Positions that are known in advance.
class StreamCursor final : public PositionCursor {
 public:
  explicit StreamCursor(Positions positions, double density = 0)
      : positions_(std::move(positions)), density_(density) {}
  /// For a few positions that lie in memory. They must outlive the cursor.
  StreamCursor(PositionBatch positions, double density) : listed_(positions), density_(density) {}

  double density() const override { return density_; }

 private:
  PositionBatch refill(uint64_t /*limit*/) override {
    return positions_ ? positions_->next() : std::exchange(listed_, {});
  }

  Positions positions_;
  PositionBatch listed_;
  double density_;
};

}  // namespace ladle
