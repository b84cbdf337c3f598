#pragma once

#include <functional>

#include "base/mutex.hpp"
#include "selection/groups/amount.hpp"
#include "selection/groups/group_table.hpp"
#include "spill/sorting_buffer.hpp"
#include "spill/spool.hpp"

namespace ladle {

struct Member {
  /// The sort key within a group. Ties are broken by `payload`.
  uint64_t order = 0;
  uint64_t payload = 0;
  double size = 1;
};

/// Sorts members by group, and by order within each group. Spills to disk if the members outgrow
/// memory.
class Grouping {
 public:
  /// Returns the amount to keep of a group, which must be above 0. A group's *first* members are
  /// the shortest prefix whose sizes reach that amount.
  using Keep = std::function<Amount(const ValueHash& group)>;

  /// With `keep`, members that are not among their group's first may be dropped. Members must then
  /// be added with ascending payloads.
  Grouping(Context& context, uint64_t memory, Keep keep = {});

  /// Looks up the cutoff of each row's group. A member that is added later, and whose order is at
  /// or above the cutoff, cannot be among the group's first. A cutoff can only decrease.
  /// Thread-safe.
  void find_cutoffs(std::span<const RowValues> rows, std::span<uint64_t> cutoffs) const;

  /// The cutoff of one group. Only the thread that adds members may call this. It is the only
  /// writer, so it needs no lock to read.
  uint64_t cutoff_of(const ValueHash& group) const LADLE_NEEDS_NO_LOCK {
    return cutoffs_.of(group);
  }

  void add(const ValueHash& group, const Member& member);

  bool has_spilled() const { return entries_.has_spilled(); }

  /// Calls `visit` with each member that is among its group's first so far. Requires `keep`. If
  /// some members have spilled to disk, visits nothing and returns false.
  bool for_each_leader(const std::function<void(const Member&)>& visit);

  /// Calls `visit` with each group and a spool of its Members, in the order of the groups' hashes.
  void drain(const std::function<void(const ValueHash&, const Spool&)>& visit) &&;

 private:
  void drop_losers();

  Context& context_;
  uint64_t memory_;
  Keep keep_;
  SortingBuffer<WideEntry> entries_;
  size_t next_drop_ = 4096;
  GroupTable cutoffs_ LADLE_GUARDED_BY(cutoffs_mutex_);
  mutable SharedMutex cutoffs_mutex_;
};

}  // namespace ladle
