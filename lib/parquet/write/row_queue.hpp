#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/growing_bytes.hpp"
#include "base/thread_pool.hpp"
#include "output/record_writer.hpp"

namespace ladle {

/// Whole records, side by side.
struct RowBlock {
  GrowingBytes bytes;
  std::vector<size_t> ends;

  size_t size() const { return ends.size(); }
  size_t start_of(size_t row) const { return row == 0 ? 0 : ends[row - 1]; }
  std::string_view row(size_t number) const {
    return bytes.view().substr(start_of(number), ends[number] - start_of(number));
  }

  void add(std::string_view row) { ends.push_back(bytes.append(row).size()); }
  void clear() {
    bytes.clear();
    ends.clear();
  }
};

/// Converts blocks of rows on other threads, and hands on the results in order.
class RowQueue {
 public:
  struct Result {
    std::string bytes;
    /// Where its records end, if it has any.
    std::vector<size_t> ends = {};
    /// Of Parquet: the places of the leaves whose minimum and maximum would mislead.
    std::vector<size_t> unranked_leaves = {};
  };
  /// It is called on any thread.
  using Convert = std::function<Result(const RowBlock&)>;
  using Emit = std::function<void(const Result&)>;

  /// With no `helpers`, the caller converts each block at once.
  RowQueue(ThreadPool& pool, unsigned helpers, Convert convert, Emit emit)
      : pool_(pool), helpers_(helpers), convert_(std::move(convert)), emit_(std::move(emit)) {}

  /// The block that is being filled.
  RowBlock& block() { return block_; }
  /// Begins the next, unless that one is empty.
  void end_block();
  /// Ends the block, and hands on all results.
  void flush();

 private:
  struct Job {
    RowBlock rows;
    Result result = {};
    std::optional<ThreadPool::Handle> thread = {};  // Last, so that it ends first.
  };

  /// Returns its block, emptied.
  RowBlock finish_oldest();

  ThreadPool& pool_;
  unsigned helpers_;
  Convert convert_;
  Emit emit_;
  RowBlock block_;
  std::deque<Job> jobs_;
};

/// A writer of rows that sees each of them whole, and in order.
class WholeRowWriter : public RecordWriter {
 public:
  void write(uint64_t position, std::string_view fragment, bool last) final;
  std::unique_ptr<SinkBatch> make_batch() final;
  /// Only a bad index calls for that, and Parquet has none.
  bool restart() final { return false; }
  Destination destination() const final { return target_.destination(); }
  std::vector<ByteSink*> files() final { return target_.files(); }

 protected:
  explicit WholeRowWriter(RecordWriter& target) : target_(target) {}

  RecordWriter& target() const { return target_; }

 private:
  class Batch;

  virtual void add(std::string_view row) = 0;

  RecordWriter& target_;
  GrowingBytes open_row_;
};

}  // namespace ladle
