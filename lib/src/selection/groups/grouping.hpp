#pragma once

#include <functional>
#include <optional>

#include "selection/groups/cutoff_table.hpp"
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

  /// A member of this order or more is not among its group's first. It only ever falls.
  uint64_t cutoff(const ValueHash& group) const { return keep_ == 0U ? 0 : cutoffs_.of(group); }

  void add(const ValueHash& group, const Member& member);

  bool has_spilled() const { return entries_.has_spilled(); }

  /// Calls `visit` with each group's members, as a spool of Member, in the order of the hashes.
  void drain(const std::function<void(const Spool&)>& visit) &&;

 private:
  void drop_losers(uint64_t keep);

  Context& context_;
  uint64_t memory_;
  std::optional<uint64_t> keep_;
  SortingBuffer<WideEntry> entries_;
  size_t next_drop_ = 4096;
  CutoffTable cutoffs_;
};

}  // namespace ladle
