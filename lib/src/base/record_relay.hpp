#pragma once

#include <array>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/executor.hpp"
#include "base/record_sink.hpp"

namespace ladle {

/// Collects records, and passes them to `take` in groups of up to SinkBatch::kMostAtOnce.
class RecordList {
 public:
  using Take = std::function<void(std::span<const Record>)>;

  explicit RecordList(Take take) : take_(std::move(take)) {}

  void add(uint64_t position, std::string_view bytes) {
    records()[size_++] = {position, bytes};
    if (size_ == SinkBatch::kMostAtOnce) flush();
  }

  void flush() {
    if (size_ > 0) take_({records(), std::exchange(size_, 0)});
  }

 private:
  Record* records() { return reinterpret_cast<Record*>(storage_.data()); }

  Take take_;
  // Raw bytes, since an array of Record would be initialised for every batch, however small.
  alignas(Record) std::array<char, SinkBatch::kMostAtOnce * sizeof(Record)> storage_;
  size_t size_ = 0;
};

/// Passes records to a sink in order. Where the sink allows it, the records go in batches that are
/// processed on other threads. The relay must outlive the threads that run its deferred tasks.
class RecordRelay {
 public:
  /// Adds whole records to the list. It may run later, and on any thread.
  using Lister = std::function<void(RecordList&)>;

  explicit RecordRelay(RecordSink& sink) : sink_(sink) {}

  /// Works like RecordSink::write. Use it for a record that is not available in one piece.
  void write(uint64_t position, std::string_view fragment, bool last, Executor& executor);

  /// Writes the `count` whole records that `lister` gives. `executor` must keep their bytes valid.
  void write_whole(size_t count, const Lister& lister, Executor& executor);

  /// Writes whole records. The caller must keep `records` valid for what is left to `executor`.
  void write_all(const std::vector<Record>& records, Executor& executor);

  bool has_open_batch() const { return idle_.size() < batches_.size(); }

  /// Returns once the sink has received everything that was written.
  void finish(Executor& executor);

 private:
  /// Records that came in fragments while batches were open. They go at the front of the next
  /// batch.
  struct Held {
    struct Entry {
      uint64_t position;
      size_t size = 0;
      bool is_whole = false;
    };

    std::string bytes;
    std::vector<Entry> entries;
  };

  struct OpenBatch {
    std::unique_ptr<SinkBatch> batch;
    Held lead;
  };

  OpenBatch* take_batch();
  void write_in_turn(const Lister& lister, Executor& executor);

  RecordSink& sink_;
  bool takes_batches_ = true;
  std::vector<std::unique_ptr<OpenBatch>> batches_;
  std::vector<OpenBatch*> idle_;
  Held held_;
};

}  // namespace ladle
