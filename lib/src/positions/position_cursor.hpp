#pragma once

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "positions/stream_algebra.hpp"

namespace ladle {

/// The positions that a reader is to deliver: ascending and distinct.
class PositionCursor {
 public:
  virtual ~PositionCursor() = default;

  /// Returns some of the next positions below `limit`. The result is empty only if no more
  /// positions are below `limit`. A caller passes a limit only once it knows that at least `limit`
  /// records exist. This lets a cursor defer its work until those records have arrived.
  PositionBatch peek_below(uint64_t limit) {
    if (pending_.empty()) {
      pending_ = refill(limit);
      assert(std::ranges::is_sorted(pending_));
    }
    if (pending_.empty() || pending_.back() < limit) return pending_;
    return {pending_.begin(), std::lower_bound(pending_.begin(), pending_.end(), limit)};
  }

  /// The approximate share of all positions that the cursor will give, or 0 if that is unknown.
  virtual double density() const { return 0; }

  /// Moves past the first `count` positions that `peek_below` last returned.
  void skip(size_t count) {
    assert(count <= pending_.size());
    pending_ = pending_.subspan(count);
  }

 private:
  /// The next batch. It may be empty only if no further position is below `limit`.
  virtual PositionBatch refill(uint64_t limit) = 0;

  PositionBatch pending_;
};

/// A cursor over positions that are known in advance.
class StreamCursor final : public PositionCursor {
 public:
  explicit StreamCursor(Positions positions, double density = 0)
      : positions_(std::move(positions)), density_(density) {}
  /// Reads positions that are already in memory. They must outlive the cursor.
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

/// A cursor over all positions of a range.
class RangeCursor final : public PositionCursor {
 public:
  explicit RangeCursor(Extent range) : left_(range) {}

  double density() const override { return 1; }

 private:
  PositionBatch refill(uint64_t /*limit*/) override {
    batch_.resize(std::min<uint64_t>(left_.size, 4 * kKiB));
    for (uint64_t& position : batch_) position = left_.offset++;
    left_.size -= batch_.size();
    return batch_;
  }

  Extent left_;
  std::vector<uint64_t> batch_;
};

}  // namespace ladle
