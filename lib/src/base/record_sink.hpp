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

/// Takes consecutive whole records for a sink, so that most of the sink's work can be done on any
/// thread. Batches begin and end in order, on the thread that otherwise calls the sink, and that
/// thread writes nothing to the sink while one is open. A batch is used again and again.
class SinkBatch {
 public:
  /// A batch has no more than so many records, and `take` gets no more than so many at a time.
  static constexpr size_t kMostRecords = 32 * kKiB;
  static constexpr size_t kMostAtOnce = 2 * kKiB;

  virtual ~SinkBatch() = default;

  /// The sink's next `count` records will come here.
  virtual void begin(size_t /*count*/) {}
  /// Gets them in order, on any one thread. Their bytes are valid until `end`.
  virtual void take(std::span<const Record> records) = 0;
  virtual void end() {}
};

/// Takes records in fragments, so that a record may be larger than memory.
class RecordSink {
 public:
  virtual ~RecordSink() = default;

  /// `fragment` may be empty, and is valid only during the call. `last` ends the record.
  virtual void write(uint64_t position, std::string_view fragment, bool last) = 0;

  /// More input may be long in coming: whoever waits for the records so far should get them now.
  virtual void flush() {}

  /// Null if it takes records only one by one.
  virtual std::unique_ptr<SinkBatch> make_batch() { return nullptr; }
  /// False if its next `count` records must come one by one all the same.
  virtual bool suits_a_batch(size_t /*count*/) { return true; }
};

}  // namespace ladle
