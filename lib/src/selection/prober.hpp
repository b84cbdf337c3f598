#pragma once

#include <optional>
#include <vector>

#include "random/word_reader.hpp"
#include "readers/population.hpp"
#include "readers/probe/block_probe.hpp"

namespace ladle {

/// Samples records by rejection sampling over blocks. The inputs are treated as (blocks × cap)
/// slots. Slot s of a block holds the block's s-th record, or is empty if the block has fewer
/// records. Slots are drawn without replacement, and the first m that hold a record are the sample.
///
/// Guarantee: every record has exactly one slot, provided that no block has more records than the
/// cap. Every subset of m records is then equally likely, whatever the records' lengths.
///
/// Cost: cap / (mean records in a block) blocks for each sampled record, whatever the inputs' size.
class Prober {
 public:
  /// Throws UsageError if an input cannot be probed.
  Prober(Population& population, const ProbeOptions& options, uint64_t seed);

  /// Examines enough blocks to estimate the number of records. If a scan is better, makes a note
  /// and returns false.
  bool estimate();

  /// Passes `count` records to `sink`, in input order. If a scan is better, makes a note and
  /// returns false without writing to `sink`.
  bool sample(uint64_t count, uint64_t memory, RecordSink& sink);

  /// Adds to the report the estimated number of records, and the cap on which uniformity depends.
  /// Also makes a note about whichever of them is uncertain.
  void add_to(Report& report) const;

 private:
  /// An input's number, and an offset in it.
  using Place = std::pair<size_t, uint64_t>;
  struct Found {
    uint64_t draw;
    Place place;
  };
  using BlockVisitor =
      std::function<void(size_t index, size_t input, const std::vector<uint64_t>& starts)>;

  bool is_scan_better(double blocks_to_read);
  void examine(const std::vector<uint64_t>& blocks, const BlockVisitor& visit);
  void run_pilot(uint64_t blocks);
  bool prepare(uint64_t count);
  uint64_t next_cap() const;
  std::optional<size_t> size_of_round(uint64_t count, uint64_t found, uint64_t drawn,
                                      uint64_t memory);
  uint64_t likely_record_bytes() const;
  bool draw_slots(uint64_t count, uint64_t memory, std::vector<Found>& found);
  void deliver(const std::vector<Found>& found, RecordSink& sink);
  double mean() const { return sum_ / static_cast<double>(examined_); }

  Population& population_;
  Context& context_;
  const ProbeOptions& options_;
  WordReader words_;
  /// There is more than one worker only for remote inputs.
  unsigned workers_ = 1;
  std::vector<BlockProbe> inputs_;
  /// The number of each input's first block, followed by the total number of blocks.
  std::vector<uint64_t> first_blocks_;

  uint64_t cap_ = 0;
  uint64_t restarts_ = 0;
  // Statistics on the number of records in each examined block.
  uint64_t examined_ = 0;
  uint64_t most_ = 0;
  double sum_ = 0;
  double sum_of_squares_ = 0;
};

}  // namespace ladle
