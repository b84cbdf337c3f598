#include "selection/budget/rank_cursor.hpp"

#include <array>

namespace ladle {

PositionBatch RankCursor::refill(uint64_t limit) {
  constexpr size_t kEnough = 1024;
  std::array<uint64_t, 1024> storage;
  batch_.clear();
  while (next_ < limit && batch_.size() < kEnough) {
    const std::span words(storage.data(), std::min<uint64_t>(storage.size(), limit - next_));
    words_.fill(next_, words);
    const Rank end = std::min(end_, Rank{ceiling_, 0});
    for (size_t i = 0; i < words.size(); ++i) {
      const uint64_t order = words[i] >> 1;
      if (order <= end.order && Rank{order, next_ + i} < end) batch_.push_back(next_ + i);
    }
    next_ += words.size();
    if (next_ % kMiB < words.size()) monitor_.progress("selecting", next_, limit);
  }
  return batch_;
}

}  // namespace ladle
