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

/// What a grouped sample tells people of its groups: the sizes of those with a quota and of the
/// input's first few, and the names of some that fall short. It changes no choice.
class Census {
 public:
  /// What a group gave.
  struct Outcome {
    uint64_t taken = 0;
    bool is_short = false;
    /// Whether a short group is known to have given every record that can be chosen.
    bool gave_all = false;
    /// For such a group: the position of a record that is taken.
    std::optional<uint64_t> witness = {};
  };

  Census(const SelectionContext& selection, const ColumnNames& columns,
         const std::vector<Quota>& quotas);

  /// The pass over the columns, which `make_batch` takes part in. Throws InputError if the value of
  /// a quota never occurs.
  void scan(const std::function<std::unique_ptr<RowBatch>()>& make_batch);

  /// After that: the number of records in the groups that have no quota,
  uint64_t records_without_quota() const;
  /// and the groups that `add` tells from all others.
  const std::vector<ValueHash>& listed_groups() const { return listed_hashes_; }

  void add(const ValueHash& group, const Outcome& outcome);

  /// Has `deliver` pass on the chosen records. Then completes the report, and makes any note.
  void finish(const std::function<void(const SelectionContext&)>& deliver);

 private:
  class Batch;

  struct ShortGroup {
    std::optional<std::string> value;
    uint64_t records;
    /// Whether `records` leaves out those of weight 0.
    bool counts_by_weight;
    std::optional<uint64_t> witness;
  };

  void list(const ValueHash& group, std::string value) LADLE_REQUIRES(mutex_);
  /// Only the thread that lists groups may call this. It is the only writer, so it needs no lock.
  uint64_t listed_number(const ValueHash& group) const LADLE_NEEDS_NO_LOCK {
    return numbers_.of(group);
  }
  bool is_surely_unlisted(const ValueHash& group) const {
    return has_more_ && !sieve_[group.low % sieve_.size()];
  }
  /// Empty if there is no room for a new group.
  std::optional<uint64_t> number_of(const ValueHash& group, std::string_view record);
  void check_quotas() const;
  void note_short_groups() const;

  const SelectionContext& selection_;
  const ColumnNames& columns_;
  ValueNamer namer_;
  size_t quotas_;

  /// Those with a quota come first.
  std::vector<GroupReport> listed_;
  std::vector<ValueHash> listed_hashes_;
  GroupTable numbers_ LADLE_GUARDED_BY(mutex_){~uint64_t{0}};
  /// A bit for each listed group, which spares the rows of most others a look-up.
  std::bitset<4096> sieve_;
  /// Whether a group has come that is not listed. From then on, nothing is added.
  bool has_more_ = false;
  SharedMutex mutex_;

  uint64_t short_groups_ = 0;
  std::vector<ShortGroup> named_short_groups_;
};

}  // namespace ladle
