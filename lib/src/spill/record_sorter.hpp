#pragma once

#include <deque>

#include "base/record_sink.hpp"
#include "spill/bucket.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Sorts records by a uniformly random 64-bit *word* that comes with each. Records with equal words
/// are ordered by serial number.
///
/// This is a distribution sort. Records are distributed into buckets by the leading bits of their
/// words. Each bucket is then sorted in memory, or distributed again if it is too large. All I/O is
/// sequential.
class RecordSorter {
 public:
  /// The sort key is the word followed by the serial number. `settled_bits` is the number of
  /// leading bits of that key in which all records agree.
  RecordSorter(Context& context, uint64_t memory, unsigned settled_bits = 0);

  /// Throws IoError if `records` records, with `bytes` bytes in total, cannot fit on disk.
  void require_room(uint64_t records, double bytes) const;

  /// No other call may come between the fragments of a record.
  void add(uint64_t word, uint64_t serial, std::string_view fragment, bool last);

  /// Adds up to SinkBatch::kMostAtOnce whole records with consecutive serial numbers. Thread-safe.
  void add_whole(std::span<const Record> records, std::span<const uint64_t> words,
                 uint64_t first_serial);

  /// Passes all records to `sink` in order. The sink gets each record's word as its position.
  void drain(RecordSink& sink) &&;

 private:
  size_t bucket_of(uint64_t word, uint64_t serial) const;
  uint64_t memory_for_sorting() const;
  void release_memory(size_t first_bucket);
  void drain_large(Bucket& bucket, RecordSink& sink);

  Context& context_;
  uint64_t memory_;
  unsigned settled_bits_;
  unsigned bucket_bits_;
  SegmentPool pool_;
  std::deque<Bucket> buckets_;
  bool holds_segments_ = true;
};

}  // namespace ladle
