#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/buffer.hpp"
#include "base/mutex.hpp"
#include "storage/byte_source.hpp"
#include "storage/scan_choice.hpp"

namespace ladle {

/// Reads that are issued together, and whose bytes lie one after another in one buffer.
struct ReadBatch {
  Buffer buffer;
  std::vector<ReadRequest> requests;
  size_t filled = 0;
  bool is_scan = false;
};

/// Turns the needed blocks, which come in ascending order, into batches of reads. Adjacent blocks
/// share a request, short gaps are read through, and no block is read twice. If a sequential scan
/// with read-ahead is faster, the scheduler switches to that: see ScanChoice.
class Scheduler {
 public:
  /// A mean gap so large that a scan is never chosen.
  static constexpr double kFarApart = 1e18;

  /// The needed blocks are expected to lie `mean_gap` bytes apart. With `max_gap`, the scheduler
  /// reads through exactly the gaps of up to that many blocks, and ignores the measured times.
  Scheduler(const RangeReader& ranges, const ReadCosts& costs, uint64_t file_size, double mean_gap,
            std::optional<uint64_t> max_gap, const Resources& resources);

  static size_t batch_bytes(const ReadCosts& costs, uint64_t block_size) {
    return std::max<size_t>(costs.batch_bytes, block_size);
  }

  /// Empties `batch` for the next calls of `place`.
  void begin(ReadBatch& batch);

  /// Makes sure that `batch` reads the block that holds byte `offset` of the file, and returns
  /// where in the buffer that byte will be. Returns nothing if the batch is full. A full batch may
  /// hold nothing but the bytes of a gap.
  std::optional<size_t> place(ReadBatch& batch, uint64_t offset);

  /// Replaces `begin` and `place` for ascending ranges that are not aligned to blocks, such as
  /// Parquet pages. `batch` grows to hold them all. Returns the offset of each range in the batch's
  /// buffer.
  std::vector<size_t> place_all(ReadBatch& batch, std::span<const Extent> ranges);

  /// Records the reads in `meter`, and not as a fetch. Call it before the first read.
  void count_as_scan(Meter& meter) { meter_ = &meter; }

  /// Issues the batch's reads, and waits for them. Thread-safe.
  void read(const ReadBatch& batch);

 private:
  void append(ReadBatch& batch, uint64_t begin, uint64_t end);
  void note_needed(uint64_t begin, uint64_t end);
  void choose_way();
  void choose_way_for_ranges();
  void set_way(bool scans);
  uint64_t longest_gap_to_read() const LADLE_REQUIRES(choice_mutex_);

  const RangeReader& ranges_;
  ReadCosts costs_;
  uint64_t file_size_;
  uint64_t block_size_;
  std::optional<uint64_t> max_gap_;
  Ledger& ledger_;
  Meter* meter_ = &ledger_.fetch;

  std::optional<uint64_t> read_end_;  // Where the last request ends.
  uint64_t needed_end_ = 0;           // Where the last needed block ends.
  bool is_scanning_ = false;
  uint64_t longest_gap_ = 0;

  double mean_gap_;
  // These three are counted since `mean_gap_` was last measured.
  uint64_t gaps_ = 0;
  uint64_t gap_bytes_ = 0;
  uint64_t needed_bytes_ = 0;

  Mutex choice_mutex_;
  ScanChoice choice_ LADLE_GUARDED_BY(choice_mutex_);
};

}  // namespace ladle
