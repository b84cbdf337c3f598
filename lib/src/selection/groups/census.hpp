#pragma once

#include <bitset>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "selection/groups/group_table.hpp"
#include "selection/record_tap.hpp"
#include "selection/selector.hpp"
#include "selection/value_namer.hpp"

namespace ladle {

/// Fills in the GroupListing of a grouped sample. A census has no effect on which records are
/// chosen.
class Census {
 public:
  /// The result of sampling one group.
  struct Outcome {
    uint64_t taken = 0;
    bool is_short = false;
    /// Whether a short group is known to have given every record that can be chosen.
    bool gave_all = false;
    /// For a short group that gave all its records, the position of one of them. That record
    /// supplies the group's name.
    std::optional<uint64_t> example_position = {};
  };

  Census(const SelectionContext& selection, const ColumnNames& columns,
         const std::vector<Quota>& quotas);

  /// Makes the pass over the columns. The batches from `make_batch` also see every row. Throws
  /// InputError if the value of a quota never occurs.
  void scan(const std::function<std::unique_ptr<RowBatch>()>& make_batch);

  /// The number of records in the groups that have no quota. Valid after `scan`.
  uint64_t records_without_quota() const;
  /// The listed groups, which are the only ones that `add` must be able to identify. Valid after
  /// `scan`.
  const GroupListing& listing() const { return listing_; }

  void add(const ValueHash& group, const Outcome& outcome);

  /// Calls `deliver` to pass on the chosen records. Then completes the report, and makes a note if
  /// any group fell short.
  void finish(const std::function<void(const SelectionContext&)>& deliver);

 private:
  class Batch;

  void add_to_table(size_t number) LADLE_REQUIRES(mutex_);
  /// Only the thread that lists groups may call this. It is the only writer, so it needs no lock.
  uint64_t listed_number(const ValueHash& group) const LADLE_NEEDS_NO_LOCK {
    return numbers_.of(group);
  }
  bool is_surely_unlisted(const ValueHash& group) const {
    return listing_.has_more && !sieve_[group.low % sieve_.size()];
  }
  /// Returns the group's index in the listing, and lists the group if it is new. Returns nothing if
  /// there is no room for a new group.
  std::optional<uint64_t> number_of(const ValueHash& group, const Record& record);

  const SelectionContext& selection_;
  const ColumnNames& columns_;
  ValueNamer namer_;
  GroupListing listing_;
  GroupTable numbers_ LADLE_GUARDED_BY(mutex_){~uint64_t{0}};
  /// A filter with one bit set for each listed group. It saves the look-up for most rows of other
  /// groups.
  std::bitset<4096> sieve_;
  SharedMutex mutex_;
};

}  // namespace ladle
