#pragma once

#include <optional>
#include <vector>

#include "base/buffer.hpp"
#include "io/file.hpp"

namespace ladle {

/// Reads that are issued together and land side by side in one buffer.
struct ReadBatch {
  Buffer buffer;
  std::vector<ReadRequest> requests;
  size_t filled = 0;
};

/// Turns the blocks that are needed, in ascending order, into batches of reads. Neighbours share a
/// request, short gaps are read through, and no block is read twice. When nearly every block is
/// needed, each batch is a single request and the pass is a sequential scan.
class Scheduler {
 public:
  Scheduler(uint64_t file_size, uint64_t block_size, uint64_t max_gap, Ledger& ledger);

  static size_t batch_bytes(uint64_t block_size);

  /// The longest gap, in blocks, that costs less to read than a new request does.
  static uint64_t default_max_gap(uint64_t block_size);

  /// Empties `batch` for the next calls of `place`.
  void begin(ReadBatch& batch) const;

  /// Makes sure that `batch` reads the block that holds byte `offset` of the file, and returns
  /// where in the buffer that byte will be. Empty if the batch is full.
  std::optional<size_t> place(ReadBatch& batch, uint64_t offset);

 private:
  void append(ReadBatch& batch, uint64_t begin, uint64_t end);

  uint64_t file_size_;
  uint64_t block_size_;
  uint64_t max_gap_;
  Ledger& ledger_;
  uint64_t read_end_ = 0;  // Where the last request ends.
};

}  // namespace ladle
