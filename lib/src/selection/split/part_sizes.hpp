#pragma once

#include <optional>
#include <vector>

#include "base/units.hpp"
#include "ladle/quantity.hpp"

namespace ladle {

using Sizes = std::vector<uint64_t>;
constexpr size_t kMostParts = 1000;
/// From 0.
using PartNumber = uint16_t;
/// For a record that goes to none.
constexpr PartNumber kNoPart = 0xFFFE;

/// The sizes that were asked of a split.
class PartSizes {
 public:
  /// An empty size takes the rest. Throws UsageError if the parts can never cover an input exactly.
  explicit PartSizes(std::vector<std::optional<Count>> parts);
  explicit PartSizes(size_t folds);

  size_t parts() const { return parts_.size(); }
  bool are_folds() const { return are_folds_; }
  /// Whether no part is a plain number.
  bool are_shares() const;

  /// Sizes that sum to `records`. Throws InputError if plain numbers do not allow that. Its
  /// message calls them `units`.
  Sizes of(uint64_t records, std::string_view units = "records") const;
  /// The same, but shares are not rounded to that many records.
  Sizes proportions(uint64_t records, std::string_view units = "records") const;

 private:
  Sizes by_largest_remainder(uint64_t records) const;

  std::vector<std::optional<Count>> parts_;
  uint64_t given_share_ = 0;
  bool are_folds_ = false;
};

}  // namespace ladle
