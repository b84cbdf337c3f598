#pragma once

#include <unordered_map>

#include "readers/column_catalog.hpp"

namespace ladle {

/// The values of the column `_weight`: how many records of the input each chosen record stands for.
/// A selector sets them before it passes on a record.
class DesignWeights {
 public:
  /// `groups` is empty for a sample without groups.
  DesignWeights(ColumnList groups, const Budget& job)
      : groups_(std::move(groups)),
        most_groups_((job.memory(budget::kDesignWeights) + budget::kDesignWeightsAllowance) /
                     kBytesPerGroup) {}

  const ColumnList& group_columns() const { return groups_; }

  /// The weight of every group that has none of its own.
  void set_usual(double weight) { usual_ = weight; }
  void set_usual(uint64_t records, uint64_t taken) {
    usual_ = static_cast<double>(records) / static_cast<double>(std::max<uint64_t>(taken, 1));
  }

  /// `group` may be salted. Throws UsageError if the weights outgrow their memory.
  void set(const ValueHash& group, uint64_t records, uint64_t taken) {
    if (taken == 0 || static_cast<double>(records) / static_cast<double>(taken) == usual_) return;
    if (by_group_.size() == most_groups_)
      throw UsageError("there are too many groups to keep a _weight for each; raise --memory");
    by_group_[group.low] = static_cast<double>(records) / static_cast<double>(taken);
  }

  double usual() const { return usual_; }
  /// The other weights, by the low half of their groups' hashes.
  std::unordered_map<uint64_t, double>& by_group() { return by_group_; }

  /// Thread-safe.
  double of(const ValueHash& group) const {
    const auto own = by_group_.find(group.low);
    return own != by_group_.end() ? own->second : usual_;
  }

 private:
  static constexpr size_t kBytesPerGroup = 56;

  ColumnList groups_;
  uint64_t most_groups_;
  double usual_ = 1;
  std::unordered_map<uint64_t, double> by_group_;
};

}  // namespace ladle
