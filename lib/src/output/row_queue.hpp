#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "base/thread_pool.hpp"
#include "output/format_writer.hpp"

namespace ladle {

/// Converts blocks of rows on other threads, and emits the results in order.
class RowQueue {
 public:
  struct Result {
    std::string bytes;
    /// The end offset of each record in `bytes`, if the result consists of records.
    std::vector<size_t> ends = {};
    /// For Parquet: the indexes of the leaves whose minimum and maximum would mislead a reader.
    std::vector<size_t> leaves_without_min_max = {};

    /// Writes the records that `ends` marks.
    void write_to(RecordWriter& writer) const;
  };
  /// May be called on any thread.
  using Convert = std::function<Result(const RowBlock&)>;
  using Emit = std::function<void(const Result&)>;

  /// With no `helpers`, the caller converts each block at once.
  RowQueue(const Context& context, unsigned helpers, Convert convert, Emit emit)
      : pool_(context.pool()),
        helpers_(helpers),
        long_row_bytes_(std::max<uint64_t>(context.memory() / 256, 256 * kKiB)),
        convert_(std::move(convert)),
        emit_(std::move(emit)) {}

  /// The block that is being filled.
  RowBlock& block() { return block_; }
  /// Submits the current block for conversion and starts a new one. Does nothing if the block is
  /// empty.
  void end_block();
  /// Ends the current block, and emits all results.
  void flush();

 private:
  struct Job {
    RowBlock rows;
    Result result = {};
    std::optional<ThreadPool::Handle> thread = {};  // Last, so that the thread ends first.
  };

  /// Emits the oldest job's result, and returns its emptied block for reuse.
  RowBlock finish_oldest();

  ThreadPool& pool_;
  unsigned helpers_;
  /// Converting a row takes several times its size, so longer rows are converted one at a time.
  uint64_t long_row_bytes_;
  Convert convert_;
  Emit emit_;
  RowBlock block_;
  std::deque<Job> jobs_;
};

}  // namespace ladle
