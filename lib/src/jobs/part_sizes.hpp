#pragma once

#include <optional>
#include <vector>

#include "base/units.hpp"
#include "ladle/quantity.hpp"

namespace ladle {

using Sizes = std::vector<uint64_t>;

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

  /// Sizes that sum to `records`. Throws InputError if plain numbers do not allow that.
  Sizes of(uint64_t records) const;

 private:
  std::vector<std::optional<Count>> parts_;
  bool are_folds_ = false;
};

/// Deals groups out to parts of exact sizes. Each part gets its proportion of a group, rounded down
/// or up, and the part that is furthest behind rounds up first. Only when a part is full does
/// another take more. Folds take turns, so that a group's counts differ by at most one.
class Apportioner {
 public:
  Apportioner(Sizes sizes, bool are_folds);

  /// How many of the next group's records each part takes.
  const Sizes& deal(uint64_t group_size);

 private:
  Sizes sizes_;
  bool are_folds_;
  uint64_t total_ = 0;
  uint64_t dealt_ = 0;
  Sizes given_;
  Sizes shares_;
};

}  // namespace ladle
