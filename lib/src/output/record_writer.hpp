#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "base/growing_bytes.hpp"
#include "base/record_sink.hpp"
#include "ladle/output.hpp"
#include "readers/common_header.hpp"
#include "storage/byte_sink.hpp"
#include "storage/context.hpp"
#include "storage/store.hpp"

namespace ladle {

/// The limits of one shard, and how much of them is used.
struct ShardRoom {
  uint64_t most_records = UINT64_MAX;
  uint64_t most_bytes = UINT64_MAX;
  uint64_t records = 0;
  uint64_t bytes = 0;
  /// If set, it is told the size with which each record counts.
  const std::function<void(uint64_t)>* on_add = nullptr;
  /// If set, it is told the argument of `reserve`.
  const std::function<void(uint64_t)>* on_reserve = nullptr;

  /// Sets aside room for the bytes that every shard has besides its records.
  void reserve(uint64_t size) {
    most_bytes -= std::min(most_bytes, size);
    if (on_reserve != nullptr) (*on_reserve)(size);
  }
  /// Whether a record of `size` bytes fits. The first record always fits.
  bool fits(uint64_t size) const {
    return records == 0 || (records < most_records && bytes + size <= most_bytes);
  }
  void add(uint64_t size) {
    ++records;
    bytes += size;
    if (on_add != nullptr) (*on_add)(size);
  }
  void clear() { records = bytes = 0; }
};

/// A writer's path and shard limits.
struct Destination {
  /// Empty unless the output is a file.
  std::filesystem::path path;
  ShardRoom room = {};
};

using SinkFactory = std::function<std::unique_ptr<ByteSink>(const Location&, Context&)>;

using HeaderVisitor = std::function<void(const CommonHeader&)>;

/// The final sink for records: a file, a descriptor or the caller's function.
///
/// A writer gets the header, then the records, then `finish`, one call at a time. A file has no
/// name until its OutputSet commits it.
class RecordWriter : public RecordSink {
 public:
  /// `siblings` is the number of writers, including this one, that share one stage's buffer memory.
  static std::unique_ptr<RecordWriter> create(const Output& output, Context& context,
                                              size_t siblings,
                                              const SinkFactory& make_sink = create_sink);

  /// Must be called before the first record.
  virtual void write_header(const CommonHeader& header) = 0;

  /// Discards everything written so far. Returns false if that is impossible, because some of the
  /// output is already visible.
  virtual bool restart() = 0;

  /// Flushes any buffered data. A file must still be committed afterwards.
  virtual void finish() = 0;

  /// Whether the writer ignores record boundaries, so that one fragment may hold many records.
  virtual bool takes_bytes() const { return false; }

  virtual Destination destination() const { return {}; }
  /// Begins the next shard. A format's own writer calls this, because it writes the bytes of whole
  /// files and so decides where each shard ends.
  virtual void next_file() {}

  /// For a writer that passes records to a program: `visit` will see the header that they get.
  virtual void watch_header(const HeaderVisitor& /*visit*/) {}

  /// The files that the writer has begun so far.
  virtual std::vector<ByteSink*> files() { return {}; }
};

/// Empty unless the output is a file.
inline std::filesystem::path path_of(const Output& output) {
  const auto* file = std::get_if<Output::File>(&output.target());
  return file != nullptr ? file->path : std::filesystem::path();
}

/// Appends the records' bytes.
void gather(std::span<const Record> records, GrowingBytes& bytes);

/// Throws UsageError if the encoders of `siblings` outputs with this codec exceed the memory
/// budget.
void check_encoder_memory(const Codec& codec, const Context& context, size_t siblings);

}  // namespace ladle
