#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/buffer.hpp"
#include "storage/byte_source.hpp"

namespace ladle {

/// Reads that are issued together and land side by side in one buffer.
struct ReadBatch {
  Buffer buffer;
  std::vector<ReadRequest> requests;
  size_t filled = 0;
};

/// Turns the blocks that are needed, in ascending order, into batches of reads. Neighbours share a
/// request, short gaps are read through, and no block is read twice. Where a good share of the
/// blocks is needed, the pass becomes a sequential scan with read-ahead.
class Scheduler {
 public:
  /// Without `max_gap`, it reads through the gaps that cost less than a new request does.
  Scheduler(const RangeReader& ranges, const ReadCosts& costs, uint64_t file_size,
            std::optional<uint64_t> max_gap, Context& context);

  static size_t batch_bytes(const ReadCosts& costs, uint64_t block_size) {
    return std::max<size_t>(costs.batch_bytes, block_size);
  }

  /// Empties `batch` for the next calls of `place`.
  void begin(ReadBatch& batch);

  /// Makes sure that `batch` reads the block that holds byte `offset` of the file, and returns
  /// where in the buffer that byte will be. Empty if the batch is full.
  std::optional<size_t> place(ReadBatch& batch, uint64_t offset);

 private:
  void append(ReadBatch& batch, uint64_t begin, uint64_t end);
  void adapt_to_density();

  const RangeReader& ranges_;
  ReadCosts costs_;
  uint64_t file_size_;
  uint64_t block_size_;
  bool adapts_;
  uint64_t max_gap_;
  Ledger& ledger_;
  uint64_t read_end_ = 0;  // Where the last request ends.

  // The stretch of the file whose density is being measured.
  uint64_t stretch_start_ = 0;
  uint64_t stretch_blocks_ = 0;
  bool is_scanning_ = false;
};

}  // namespace ladle
