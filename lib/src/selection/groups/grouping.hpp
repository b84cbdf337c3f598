#pragma once

#include <functional>
#include <optional>
#include <shared_mutex>

#include "selection/groups/group_table.hpp"
#include "spill/sorting_buffer.hpp"
#include "spill/spool.hpp"

namespace ladle {

struct Member {
  /// What a group is sorted by; ties go by `payload`.
  uint64_t order = 0;
  uint64_t payload = 0;
};

/// Brings the members of each group together, in order, on disk if they outgrow memory.
class Grouping {
 public:
  /// With `keep`, only that many of each group's first members are of interest. Members must then
  /// come with ascending payloads.
  Grouping(Context& context, uint64_t memory, std::optional<uint64_t> keep);

  /// Gives each row its cutoff: a later member of that order or more is not among its group's
  /// first. It only ever falls. Thread-safe.
  void find_cutoffs(std::span<const RowValues> rows, std::span<uint64_t> cutoffs) const;

  void add(const ValueHash& group, const Member& member);

  bool has_spilled() const { return entries_.has_spilled(); }

  /// Calls `visit` with each member that is among its group's first so far. It needs `keep`, and
  /// returns false instead if some are on disk.
  bool for_each_leader(const std::function<void(const Member&)>& visit);

  /// Calls `visit` with each group and its members, as a spool of Member, in the order of the
  /// hashes.
  void drain(const std::function<void(const ValueHash&, const Spool&)>& visit) &&;

 private:
  void drop_losers(uint64_t keep);

  Context& context_;
  uint64_t memory_;
  std::optional<uint64_t> keep_;
  SortingBuffer<WideEntry> entries_;
  size_t next_drop_ = 4096;
  GroupTable cutoffs_;
  mutable std::shared_mutex cutoffs_mutex_;
};

}  // namespace ladle
