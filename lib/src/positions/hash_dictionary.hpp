#pragma once

#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {

/// A hash set of positions, with chaining in flat arrays. It uses a multiply-shift hash with a
/// random odd multiplier, which is universal (Dietzfelbinger, Hagerup, Katajainen and Penttonen,
/// 1997). An insertion takes O(1) expected time.
class HashDictionary {
 public:
  static constexpr uint64_t kBytesPerPosition = 20;
  static constexpr uint64_t kMaxCapacity = (uint64_t{1} << 32) - 1;

  HashDictionary(uint64_t capacity, uint64_t seed);

  uint64_t size() const { return size_; }

  /// Adds the draws that are new. There must be room for all of them.
  void insert(const DrawBatch& batch, const OnStep& on_step);

  SortedRun sorted() &&;

 private:
  uint64_t multiplier_;
  unsigned shift_;
  // Links are an index into positions_ plus one; 0 ends a chain.
  Buffer heads_;
  Buffer links_;
  Buffer positions_;
  uint32_t size_ = 0;
};

}  // namespace ladle
