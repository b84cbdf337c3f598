#pragma once

#include "epochs/epoch_order.hpp"
#include "epochs/epoch_plan.hpp"
#include "epochs/record_queue.hpp"
#include "jobs/record_lookup.hpp"

namespace ladle {

struct EpochOptions {
  /// Its `records` is filled in from the lookup.
  EpochShare share;
  /// Without a seed, the order is that of the input.
  std::optional<uint64_t> seed;
  uint32_t epoch = 0;
  /// Whether the rows of Parquet stay as they were read, and do not become lines of JSON.
  bool keeps_rows = false;
};

/// The batches of one rank in one epoch. A thread reads ahead of the caller, and takes turns with
/// the lookup's other users.
class Epoch {
 public:
  /// `lookup` must outlive the epoch. `on_note` is called on other threads.
  Epoch(RecordLookup& lookup, const EpochOptions& options,
        const std::function<void(std::string_view)>& on_note);
  Epoch(const Epoch&) = delete;
  Epoch& operator=(const Epoch&) = delete;
  ~Epoch();

  /// Whether `next_batch` would not wait.
  bool is_ready() const { return queue_.has(options_.share.batch_size); }
  /// The batch is empty at the end, and valid until the next call. `on_wait` may throw.
  std::vector<std::string_view> next_batch(const std::function<void()>& on_wait) {
    return queue_.pop(options_.share.batch_size, on_wait);
  }

 private:
  class QueueSink;

  void read_all();
  void read_share(const EpochShare& share, uint64_t end, RecordSink& sink);
  EpochPlan plan_for(const EpochShare& share);

  RecordLookup& lookup_;
  EpochOptions options_;
  EpochOrder order_;
  RunOptions run_options_;
  Context context_;
  RecordQueue queue_;
  ThreadPool::Handle thread_;  // Last, so that it ends first.
};

}  // namespace ladle
