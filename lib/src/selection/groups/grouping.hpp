#pragma once

#include <functional>

#include "base/mutex.hpp"
#include "selection/groups/amount.hpp"
#include "selection/groups/group_table.hpp"
#include "spill/sorting_buffer.hpp"
#include "spill/spool.hpp"

namespace ladle {

struct Member {
  /// What a group is sorted by; ties go by `payload`.
  uint64_t order = 0;
  uint64_t payload = 0;
  double size = 1;
};

/// Brings the members of each group together, in order, on disk if they outgrow memory.
class Grouping {
 public:
  /// A group's *first* members are the fewest whose sizes reach this. It is above 0.
  using Keep = std::function<Amount(const ValueHash& group)>;

  /// With `keep`, only each group's first members are of interest. Members must then come with
  /// ascending payloads.
  Grouping(Context& context, uint64_t memory, Keep keep = {});

  /// Gives each row its cutoff: a later member of that order or more is not among its group's
  /// first. It only ever falls. Thread-safe.
  void find_cutoffs(std::span<const RowValues> rows, std::span<uint64_t> cutoffs) const;

  /// The cutoff of one group. Only the thread that adds members may call this. It is the only
  /// writer, so it needs no lock to read.
  uint64_t cutoff_of(const ValueHash& group) const LADLE_NEEDS_NO_LOCK {
    return cutoffs_.of(group);
  }

  void add(const ValueHash& group, const Member& member);

  bool has_spilled() const { return entries_.has_spilled(); }

  /// Calls `visit` with each member that is among its group's first so far. It needs `keep`, and
  /// returns false instead if some are on disk.
  bool for_each_leader(const std::function<void(const Member&)>& visit);

  /// Calls `visit` with each group and its members, as a spool of Member, in the order of the
  /// hashes.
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
