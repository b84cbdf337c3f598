#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "random/philox.hpp"
#include "scan/column_scanner.hpp"
#include "selection/groups/grouping.hpp"
#include "selection/selector.hpp"

namespace ladle {

/// Collects, in one pass over the group column, what a StrataCutter needs to divide each group
/// among the parts.
///
/// A group is cut in the order of its records' random words, and sorting all those words would be
/// most of the work. So each group gets a number, and its records are counted in *bins* by the
/// leading bits of their words. Only a bin that a cut falls in needs sorting. Once there is no
/// memory to number more groups, the records of further groups go to a Grouping.
class Strata {
 public:
  /// A group's number times kBinsPerGroup, plus the leading bits of a record's word.
  using Bin = uint32_t;

  static constexpr unsigned kBinBits = 5;
  static constexpr size_t kBinsPerGroup = size_t{1} << kBinBits;
  /// The bin of a skipped record.
  static constexpr Bin kSkipped = ~Bin{0};
  /// The bin of a record whose group has no number.
  static constexpr Bin kUnnumbered = kSkipped - 1;

  struct Group {
    /// The group's hash, as a salted key.
    ValueHash key;
    uint64_t size = 0;
    /// The number of records in all earlier groups.
    uint64_t first = 0;
    /// Empty if the group has no number. Its positions are then in `ranked()`, from byte `offset`
    /// on.
    std::optional<size_t> number = {};
    uint64_t offset = 0;
    /// False for a group whose records another process of a cluster cuts.
    bool is_own = true;
  };

  /// This object and its StrataCutter each use their budgeted shares of `memory`. The groups' keys
  /// have the salt of a split. So their order depends on the seed, and with it which groups are
  /// rounded up.
  Strata(const SelectionContext& selection, uint64_t memory);

  uint64_t memory(MemoryShare share) const { return share.of(memory_); }

  std::unique_ptr<RowBatch> make_batch();

  /// Ends the pass. Call it before any of the functions below.
  void close();

  /// Visits the groups in the order of their keys.
  void for_each_group(const std::function<void(const Group&)>& visit) const;

  /// Returns a record's sort key within its group.
  uint64_t order_of(uint64_t position) const { return words_[position] >> 1; }

  const std::vector<uint64_t>& bin_sizes() const { return bin_sizes_; }
  /// A Bin for each record.
  const Spool& bins() const { return bins_; }
  /// The positions of the records of the unnumbered groups. Each group is in its random order.
  const Spool& ranked() const { return ranked_; }
  bool has_spilled() const { return has_spilled_; }

 private:
  class Batch;

  struct Unnumbered {
    ValueHash key;
    uint64_t size;
  };

  ValueHash key_of(const ValueHash& group) const { return group.salted_key(salt_); }

  /// Adds to the bins' sizes. Thread-safe as long as no group is being numbered.
  void count(std::span<const Bin> bins);
  /// Returns the group's number, and assigns one if the group is new. Returns nothing if there is
  /// no room for a new group.
  std::optional<uint64_t> number_of(const ValueHash& group);
  /// Only the thread that numbers groups may call this. It is the only writer, so it needs no lock.
  uint64_t known_number(const ValueHash& group) const LADLE_NEEDS_NO_LOCK {
    return numbers_.of(group);
  }

  Context& context_;
  uint64_t memory_;
  const RowSubset* subset_;
  RankWords words_;
  uint64_t salt_;
  size_t most_groups_;
  GroupTable numbers_ LADLE_GUARDED_BY(numbers_mutex_);
  SharedMutex numbers_mutex_;
  std::vector<ValueHash> keys_;
  std::vector<uint64_t> bin_sizes_;
  Spool bins_;
  std::unique_ptr<Grouping> unnumbered_;
  Spool unnumbered_groups_;
  Spool ranked_;
  bool has_spilled_ = false;
};

}  // namespace ladle
