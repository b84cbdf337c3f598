#pragma once

#include <deque>
#include <exception>

#include "base/mutex.hpp"
#include "base/row_block.hpp"
#include "storage/monitor.hpp"

namespace ladle {

/// Carries records from one thread that reads them to one that uses them.
class RecordQueue {
 public:
  /// The blocks that wait may take about `memory` bytes.
  explicit RecordQueue(uint64_t memory) : memory_(memory) {}

  /// Takes the records of `block`, and leaves it empty. It waits while the queue is full, and
  /// throws Cancelled after `close`.
  void push(RowBlock& block);
  /// Says that no more records will come. The user gets `error`, if any, in their place.
  void end(std::exception_ptr error);
  void close();

  /// Whether `pop(count)` would not wait.
  bool has(uint64_t count) const;
  /// Returns the next `count` records, or all that are left. They are valid until the next call. If
  /// `on_wait` throws, no record is lost.
  std::vector<std::string_view> pop(uint64_t count, const std::function<void()>& on_wait);

 private:
  static uint64_t bytes_of(const RowBlock& block) {
    return block.bytes.size() + block.size() * sizeof(size_t) + sizeof block;
  }
  void recycle_used_blocks() LADLE_REQUIRES(mutex_);

  uint64_t memory_;
  mutable Mutex mutex_;
  Condition changed_;
  std::deque<RowBlock> blocks_ LADLE_GUARDED_BY(mutex_);
  std::vector<RowBlock> spares_ LADLE_GUARDED_BY(mutex_);
  uint64_t bytes_ LADLE_GUARDED_BY(mutex_) = 0;
  /// Of the records in `blocks_`: how many have been popped, and how many have not.
  uint64_t used_ LADLE_GUARDED_BY(mutex_) = 0;
  uint64_t unused_ LADLE_GUARDED_BY(mutex_) = 0;
  /// The size of the last batch that was asked for. One batch must fit, whatever the memory.
  uint64_t wanted_ LADLE_GUARDED_BY(mutex_) = 1;
  bool has_ended_ LADLE_GUARDED_BY(mutex_) = false;
  bool is_closed_ LADLE_GUARDED_BY(mutex_) = false;
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
