#pragma once

#include <memory>
#include <vector>

#include "base/growing_bytes.hpp"
#include "base/record_sink.hpp"
#include "ladle/output.hpp"
#include "readers/common_header.hpp"
#include "storage/byte_sink.hpp"
#include "storage/context.hpp"

namespace ladle {

/// What one shard may hold, and how much of that is taken.
struct ShardRoom {
  uint64_t most_records = UINT64_MAX;
  uint64_t most_bytes = UINT64_MAX;
  uint64_t records = 0;
  uint64_t bytes = 0;

  /// The first record always fits.
  bool fits(uint64_t size) const {
    return records == 0 || (records < most_records && bytes + size <= most_bytes);
  }
  void add(uint64_t size) {
    ++records;
    bytes += size;
  }
  void clear() { records = bytes = 0; }
};

/// What a writer's name and options ask for.
struct Destination {
  /// Empty unless it is a file.
  std::filesystem::path path;
  ShardRoom room = {};
};

/// The end of the line for records: a file, a descriptor or the caller's function.
///
/// It gets the header, then the records, then `finish`, one call at a time. A file has no name
/// until its OutputSet commits it.
class RecordWriter : public RecordSink {
 public:
  /// `siblings` writers, this among them, share one stage's room for buffers.
  static std::unique_ptr<RecordWriter> create(const Output& output, Context& context,
                                              size_t siblings);

  /// Comes before any record.
  virtual void write_header(const CommonHeader& header) = 0;

  /// Takes back all that was written, unless some of it has been seen.
  virtual bool restart() = 0;

  /// Hands on what is still held. A file must then be committed.
  virtual void finish() = 0;

  /// Whether the borders of records mean nothing to it, so that a fragment may hold many.
  virtual bool takes_bytes() const { return false; }

  virtual Destination destination() const { return {}; }
  /// If the format has a writer of its own, this gets the bytes of whole files, and this begins the
  /// next shard.
  virtual void next_file() {}

  /// Those that it has begun so far.
  virtual std::vector<ByteSink*> files() { return {}; }
};

/// Empty unless the output is a file.
inline std::filesystem::path path_of(const Output& output) {
  const auto* file = std::get_if<Output::File>(&output.target());
  return file != nullptr ? file->path : std::filesystem::path();
}

/// Appends the records' bytes.
void gather(std::span<const Record> records, GrowingBytes& bytes);

/// Throws UsageError if `siblings` outputs with that codec cannot fit the budget.
void check_encoder_memory(const Codec& codec, const Context& context, size_t siblings);

}  // namespace ladle
