#pragma once

#include <optional>
#include <vector>

#include "random/word_reader.hpp"
#include "readers/population.hpp"
#include "readers/probe/block_probe.hpp"

namespace ladle {

/// Rejection sampling over blocks. The inputs are taken as (blocks × cap) slots, where slot s of a
/// block holds its s-th record, if it has that many. Slots are drawn without replacement, and the
/// first m that hold a record are the sample.
///
/// Guarantee: every record has exactly one slot, so every subset is equally likely whatever the
/// lengths, provided that no block has more records than the cap.
/// Cost: cap / (mean records in a block) blocks for each record, whatever the inputs' size.
class Prober {
 public:
  /// Throws UsageError if an input cannot be probed.
  Prober(Population& population, const ProbeOptions& options, uint64_t seed);

  /// Looks at enough blocks to estimate the number of records. False, with a note, if a scan is
  /// better.
  bool estimate();

  /// Passes `count` records to `sink`, in input order. False, with a note, if a scan is better;
  /// `sink` then has nothing.
  bool sample(uint64_t count, uint64_t memory, RecordSink& sink);

  /// Puts in the estimate, and what uniformity rests on; and makes a note of the same.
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
  /// More than one only for remote inputs.
  unsigned workers_ = 1;
  std::vector<BlockProbe> inputs_;
  std::vector<uint64_t> first_blocks_;  // Of each reading, and then the number of all blocks.

  uint64_t cap_ = 0;
  uint64_t restarts_ = 0;
  // Of the numbers of records in the blocks examined.
  uint64_t examined_ = 0;
  uint64_t most_ = 0;
  double sum_ = 0;
  double sum_of_squares_ = 0;
};

}  // namespace ladle
