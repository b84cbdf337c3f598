#pragma once

#include <optional>
#include <vector>

#include "base/units.hpp"
#include "ladle/quantity.hpp"

namespace ladle {

using Sizes = std::vector<uint64_t>;
constexpr size_t kMostParts = 1000;
/// Parts are numbered from 0.
using PartNumber = uint16_t;
/// Marks a record that goes to no part.
constexpr PartNumber kNoPart = 0xFFFE;

/// The requested sizes of a split's parts.
class PartSizes {
 public:
  /// A part with an empty size takes the remaining records. Throws UsageError if the parts can
  /// never cover an input exactly.
  explicit PartSizes(std::vector<std::optional<Count>> parts);
  explicit PartSizes(size_t folds);

  size_t parts() const { return parts_.size(); }
  bool are_folds() const { return are_folds_; }
  /// Whether no part's size is a plain number of records.
  bool are_shares() const;

  /// Returns part sizes that sum to `records`. Throws InputError if the plain numbers make that
  /// impossible. `units` is the message's word for what is counted.
  Sizes of(uint64_t records, std::string_view units = "records") const;
  /// Works like `of`. But if all sizes are shares, returns their proportions at a large scale,
  /// without rounding them to `records`.
  Sizes proportions(uint64_t records, std::string_view units = "records") const;

 private:
  Sizes by_largest_remainder(uint64_t records) const;

  std::vector<std::optional<Count>> parts_;
  uint64_t given_share_ = 0;
  bool are_folds_ = false;
};

}  // namespace ladle
