#pragma once

#include <map>
#include <vector>

#include "base/ordered_pipeline.hpp"
#include "selection/split/apportioner.hpp"
#include "selection/split/strata.hpp"

namespace ladle {

/// Puts each group in random order and cuts it among the parts. Then gives the part of each record,
/// in input order.
class StrataCutter {
 public:
  /// Receives each group, and decides how many of its records each part gets. It reports that
  /// through the callback, either at once or during a later call.
  using Division = std::function<void(const Strata::Group&, const Apportioner::Settled&)>;

  /// `strata` must be closed, and must outlive the cutter.
  StrataCutter(Strata& strata, size_t parts, const Division& divide, Context& context);

  /// Returns a Division that uses an Apportioner to divide the groups among parts of these sizes.
  static Division apportioning(const Sizes& sizes, bool are_folds, uint64_t seed);

  bool has_spilled() const { return has_spilled_; }

  /// Returns the parts of the next few records, or an empty span at the end. The span is valid
  /// until the next call.
  std::span<const PartNumber> next_parts();

 private:
  /// A pipeline task that holds the bins of consecutive records.
  struct Stretch {
    /// Returns a function that assigns the next range of records to a stretch. That function
    /// returns false when no records are left.
    static auto claimer(const Spool& all_bins);
    void read(const Spool& all_bins);

    uint64_t position = 0;
    std::vector<Strata::Bin> bins;
  };

  /// A stretch with the parts of its records. `unlabelled` points to the parts that the bins alone
  /// do not determine.
  struct LookUp : Stretch {
    std::vector<PartNumber> parts;
    std::vector<PartNumber*> unlabelled;
  };

  void settle(uint64_t first, const Sizes& shares);
  void cut_numbered(size_t number, const Sizes& shares);
  void label_unnumbered(uint64_t offset, const Sizes& shares);
  uint64_t ranked_position(uint64_t index);
  void label_cut_bins();
  void start_looking_up();
  void label(uint64_t position, size_t part) { unsorted_labels_.push(position * parts_ + part); }

  Strata& strata_;
  Context& context_;
  size_t parts_;
  bool has_spilled_;

  /// The groups that are not settled yet, by Strata::Group::first.
  std::map<uint64_t, Strata::Group> open_;
  /// A window of Strata::ranked, and the index of its first position.
  std::vector<uint64_t> buffered_;
  uint64_t first_buffered_ = 0;
  /// For each bin, the part that gets all its records, or kCut if the bin is divided.
  std::vector<PartNumber> part_of_bin_;
  /// How many records of each divided bin each part gets. An entry is a bin, a part and a count.
  SortingBuffer<WideEntry> cuts_;
  /// A label for each record of a divided bin or of an unnumbered group. The label is the record's
  /// position times the number of parts, plus its part.
  SortingBuffer<uint64_t> unsorted_labels_;

  std::unique_ptr<PositionStream> labels_;
  PositionBatch upcoming_labels_;
  /// Declared last, so that its threads end before the other members are destroyed.
  std::optional<OrderedPipeline<LookUp>> look_ups_;
};

}  // namespace ladle
