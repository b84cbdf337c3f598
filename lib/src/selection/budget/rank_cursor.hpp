#pragma once

#include <atomic>
#include <compare>
#include <vector>

#include "positions/position_cursor.hpp"
#include "random/philox.hpp"
#include "storage/monitor.hpp"

namespace ladle {

/// A record's place in the random order: it goes by its word, and then by its position.
struct Rank {
  uint64_t order = 0;
  uint64_t position = 0;

  auto operator<=>(const Rank&) const = default;
};

/// No order reaches it.
constexpr uint64_t kEndOfOrders = uint64_t{1} << 63;

inline double share_before(Rank end) {
  return static_cast<double>(end.order) / static_cast<double>(kEndOfOrders);
}

inline Rank rank_of(uint64_t position, uint64_t seed) {
  return {Words{seed, Purpose::ranks}[position] >> 1, position};
}

/// The positions that rank before `end`. It looks at the word of every position that it passes.
class RankCursor final : public PositionCursor {
 public:
  RankCursor(uint64_t seed, Rank end, const Monitor& monitor)
      : words_{seed, Purpose::ranks}, end_(end), monitor_(monitor) {}

  /// Those of that order or more are no longer needed, though a few may still come. Thread-safe.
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
