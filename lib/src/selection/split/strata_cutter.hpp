#pragma once

#include <map>
#include <vector>

#include "base/ordered_pipeline.hpp"
#include "selection/split/apportioner.hpp"
#include "selection/split/strata.hpp"

namespace ladle {

/// Cuts each group, in random order, into its parts' shares, and then tells each record's part.
class StrataCutter {
 public:
  /// Learns of a group, and settles it, at once or later.
  using Division = std::function<void(const Strata::Group&, const Apportioner::Settled&)>;

  /// `strata` is closed, and must outlive it.
  StrataCutter(Strata& strata, size_t parts, const Division& divide, Context& context);

  /// For parts of these sizes, among which an Apportioner divides the groups.
  static Division apportioning(const Sizes& sizes, bool are_folds, uint64_t seed);

  bool has_spilled() const { return has_spilled_; }

  /// The parts of some next records, valid until the next call; none at the end.
  std::span<const PartNumber> next_parts();

 private:
  /// The bins of some records, as a pipeline's task.
  struct Stretch {
    /// A function that gives each stretch the next position, until there is none.
    static auto claimer(const Spool& all_bins);
    void read(const Spool& all_bins);

    uint64_t position = 0;
    std::vector<Strata::Bin> bins;
  };

  /// The parts of those records, as far as their bins tell.
  struct LookUp : Stretch {
    std::vector<PartNumber> parts;
    std::vector<PartNumber*> unlabelled;
  };

  void settle(uint64_t first, const Sizes& shares);
  void cut_numbered(size_t number, const Sizes& shares);
  void label_unnumbered(uint64_t offset, const Sizes& shares);
  void label_cut_bins();
  void start_looking_up();
  void label(uint64_t position, size_t part) { unsorted_labels_.push(position * parts_ + part); }

  Strata& strata_;
  Context& context_;
  size_t parts_;
  bool has_spilled_;

  /// The groups that are not settled yet, by their places among all records.
  std::map<uint64_t, Strata::Group> open_;
  /// For each bin, the part of all its records, or kCut.
  std::vector<PartNumber> part_of_bin_;
  /// For each bin that is cut, how many of its records each part gets: a bin, a part and a count.
  SortingBuffer<WideEntry> cuts_;
  /// For each record in no other bin, its position times the number of parts, plus its part.
  SortingBuffer<uint64_t> unsorted_labels_;

  std::unique_ptr<PositionStream> labels_;
  PositionBatch upcoming_labels_;
  std::optional<OrderedPipeline<LookUp>> look_ups_;  // Last, so that its threads end first.
};

}  // namespace ladle
