#pragma once

#include <functional>
#include <optional>
#include <span>

#include "random/philox.hpp"
#include "selection/groups/group_listing.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// On a cluster, a selector runs on a population that has some of the job's records, numbered from
/// 0. This is what the selector needs to know about the whole.
struct RowSubset {
  /// The position of each record in the whole. If there is no list, they count up from `first`.
  std::optional<Spool> positions = {};
  uint64_t first = 0;
  /// The records of the whole that were not skipped.
  uint64_t readable_records = 0;
  /// The groups that the report lists. A Census replaces their numbers with what it has counted.
  GroupListing listing = {};

  struct GroupSize {
    /// The group's hash, with the salt of a split.
    ValueHash key;
    uint64_t records;
  };
  /// With Division::Unit::group_among_others: the GroupSize of each group whose key is lower than
  /// those of the subset's groups, and of each whose key is higher.
  std::optional<Spool> lower_groups = {};
  std::optional<Spool> higher_groups = {};

  uint64_t whole_position(uint64_t position) const {
    return positions ? positions->value_at<uint64_t>(position) : first + position;
  }
};

/// The random words by which the records of a group are ranked. Thread-safe.
class RankWords {
 public:
  /// `subset` may be null.
  RankWords(uint64_t seed, const RowSubset* subset)
      : words_{seed, Purpose::ranks}, subset_(subset) {}

  uint64_t operator[](uint64_t position) const {
    return words_[subset_ != nullptr ? subset_->whole_position(position) : position];
  }

  /// Gives the words of consecutive positions.
  void fill(uint64_t first, std::span<uint64_t> out) const {
    if (subset_ == nullptr) return words_.fill(first, out);
    if (!subset_->positions) return words_.fill(subset_->first + first, out);
    subset_->positions->read_at(first * sizeof(uint64_t),
                                {reinterpret_cast<char*>(out.data()), out.size_bytes()});
    for (uint64_t& word : out) word = words_[word];
  }

 private:
  Words words_;
  const RowSubset* subset_;
};

}  // namespace ladle
