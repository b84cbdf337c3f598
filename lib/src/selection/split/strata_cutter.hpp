#pragma once

#include <map>
#include <vector>

#include "selection/split/apportioner.hpp"
#include "selection/split/strata.hpp"

namespace ladle {

/// Cuts each group, in random order, into its parts' shares, and then tells each record's part.
class StrataCutter {
 public:
  /// `strata` must outlive it.
  StrataCutter(Strata& strata, const Sizes& sizes, bool are_folds, uint64_t seed, Context& context);

  bool has_spilled() const { return has_spilled_; }

  /// The parts of the next records that are not skipped.
  void next_parts(std::span<PartNumber> parts);

 private:
  /// A group that the apportioner has not settled yet.
  struct Open {
    /// Empty if it has none. Its positions then lie in `ranked_` from `offset` on.
    std::optional<size_t> number;
    uint64_t offset = 0;
  };

  void apportion(Apportioner& apportioner);
  void settle(uint64_t first, const Sizes& shares);
  void cut_numbered(size_t number, const Sizes& shares);
  void label_unnumbered(uint64_t offset, const Sizes& shares);
  void label_cut_bins();
  void label(uint64_t position, size_t part) { unsorted_labels_.push(position * parts_ + part); }

  Strata& strata_;
  Context& context_;
  size_t parts_;
  bool has_spilled_ = false;

  std::map<uint64_t, Open> open_;  // By their places among all records.
  Spool ranked_;
  /// For each bin, the part of all its records, or kCut.
  std::vector<PartNumber> part_of_bin_;
  /// For each bin that is cut, how many of its records each part gets: a bin, a part and a count.
  SortingBuffer<WideEntry> cuts_;
  /// For each record in no other bin, its position times the number of parts, plus its part.
  SortingBuffer<uint64_t> unsorted_labels_;

  std::unique_ptr<PositionStream> labels_;
  PositionBatch upcoming_labels_;
  std::vector<Strata::Bin> upcoming_bins_;
  size_t next_bin_ = 0;
  uint64_t bins_read_ = 0;
};

}  // namespace ladle
