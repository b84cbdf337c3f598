#pragma once

#include <atomic>
#include <optional>

#include "base/mutex.hpp"
#include "selection/groups/group_table.hpp"
#include "spill/sorting_buffer.hpp"

namespace ladle {

/// Finds the lowest distinct keys among those added. Spills to disk if the keys outgrow memory.
/// Keys are results of ValueHash::salted_key.
class LowestKeys {
 public:
  struct Result {
    /// The highest wanted key. Empty if no key is wanted.
    std::optional<ValueHash> last;
    uint64_t wanted = 0;
    uint64_t found = 0;
  };

  /// If `wanted` is a percentage, it refers to the number of distinct keys. The object uses only
  /// its budgeted shares of `memory`.
  LowestKeys(Count wanted, Context& context, uint64_t memory);

  /// Returns false for a key that is known not to be wanted. Thread-safe.
  bool may_be_wanted(const ValueHash& key) const {
    return key.high <= ceiling_.load(std::memory_order_relaxed);
  }

  /// Removes from `keys` most of the keys that have already been added. Thread-safe.
  void drop_seen(std::vector<ValueHash>& keys) const;

  void add(std::span<const ValueHash> keys);

  bool has_spilled() const { return keys_.has_spilled(); }

  Result finish() &&;

 private:
  void drop_repeats_and_losers();

  Count wanted_;
  Context& context_;
  uint64_t memory_;
  SortingBuffer<WideEntry> keys_;
  size_t next_drop_ = 64;
  std::atomic<uint64_t> ceiling_ = ~uint64_t{0};
  GroupTable seen_ LADLE_GUARDED_BY(seen_mutex_);
  mutable SharedMutex seen_mutex_;
};

}  // namespace ladle
