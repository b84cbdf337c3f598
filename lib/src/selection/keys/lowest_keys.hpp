#pragma once

#include <atomic>
#include <optional>

#include "base/mutex.hpp"
#include "selection/groups/group_table.hpp"
#include "spill/sorting_buffer.hpp"

namespace ladle {

/// Finds the lowest of the distinct keys that it is shown, on disk if they outgrow memory. Keys are
/// as ValueHash::salted_key gives them.
class LowestKeys {
 public:
  struct Result {
    /// Those up to this one are wanted. Empty if none is.
    std::optional<ValueHash> last;
    uint64_t wanted = 0;
    uint64_t found = 0;
  };

  /// A percentage is one of the distinct keys. It takes its shares of `memory`.
  LowestKeys(Count wanted, Context& context, uint64_t memory);

  /// False for a key that is known not to be wanted. Thread-safe.
  bool may_be_wanted(const ValueHash& key) const {
    return key.high <= ceiling_.load(std::memory_order_relaxed);
  }

  /// Drops most of the keys that have been added before. Thread-safe.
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
