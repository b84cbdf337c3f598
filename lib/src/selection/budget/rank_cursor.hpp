#pragma once

#include <atomic>
#include <compare>
#include <vector>

#include "positions/position_cursor.hpp"
#include "random/philox.hpp"
#include "storage/monitor.hpp"

namespace ladle {

/// A record's place in the random order. Records are sorted by `order`, which comes from a random
/// word, and then by position.
struct Rank {
  uint64_t order = 0;
  uint64_t position = 0;

  auto operator<=>(const Rank&) const = default;
};

/// Every order is less than this value.
constexpr uint64_t kEndOfOrders = uint64_t{1} << 63;

inline double share_before(Rank end) {
  return static_cast<double>(end.order) / static_cast<double>(kEndOfOrders);
}

inline Rank rank_of(uint64_t position, uint64_t seed) {
  return {Words{seed, Purpose::ranks}[position] >> 1, position};
}

/// Gives the positions that rank before `end`. It computes the random word of every position that
/// it passes.
class RankCursor final : public PositionCursor {
 public:
  RankCursor(uint64_t seed, Rank end, const Monitor& monitor)
      : words_{seed, Purpose::ranks}, end_(end), monitor_(monitor) {}

  /// Declares that positions of this order or higher are no longer needed. The cursor may still
  /// give a few of them. Thread-safe.
  void lower_end(uint64_t order) { ceiling_ = order; }

  double density() const override { return share_before(end_); }

 private:
  PositionBatch refill(uint64_t limit) override;

  Words words_;
  Rank end_;
  std::atomic<uint64_t> ceiling_ = kEndOfOrders;
  const Monitor& monitor_;
  uint64_t next_ = 0;
  std::vector<uint64_t> batch_;
};

}  // namespace ladle
