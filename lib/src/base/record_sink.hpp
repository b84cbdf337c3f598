#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "base/units.hpp"

namespace ladle {

struct Record {
  uint64_t position = 0;
  std::string_view bytes;
};

/// Takes consecutive whole records on behalf of a sink, so that most of the sink's work can be done
/// on any thread. `begin` and `end` are called in the order of the batches, on the thread that
/// otherwise calls the sink. That thread writes nothing to the sink while a batch is open. A
/// SinkBatch object is reused for many batches.
class SinkBatch {
 public:
  /// The maximum number of records in a batch.
  static constexpr size_t kMostRecords = 32 * kKiB;
  /// The maximum number of records in one call of `take`.
  static constexpr size_t kMostAtOnce = 2 * kKiB;

  virtual ~SinkBatch() = default;

  /// Announces that this batch will get the sink's next `count` records.
  virtual void begin(size_t /*count*/) {}
  /// Receives the records in order. The calls for one batch all come from one thread, which may be
  /// any thread. The records' bytes are valid until `end`.
  virtual void take(std::span<const Record> records) = 0;
  virtual void end() {}
};

/// Takes records in fragments, so that a record may be larger than memory.
class RecordSink {
 public:
  virtual ~RecordSink() = default;

  /// `fragment` may be empty, and is valid only during the call. `last` ends the record.
  virtual void write(uint64_t position, std::string_view fragment, bool last) = 0;

  /// Called when more input may take long to arrive. The sink should now deliver the records that
  /// it has to whoever is waiting for them.
  virtual void flush() {}

  /// Returns null if the sink takes records only one by one.
  virtual std::unique_ptr<SinkBatch> make_batch() { return nullptr; }
  /// Returns false if the next `count` records must come one by one, although the sink has batches.
  virtual bool suits_a_batch(size_t /*count*/) { return true; }
};

}  // namespace ladle
