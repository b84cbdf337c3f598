#pragma once

#include <array>
#include <vector>

#include "base/record_sink.hpp"
#include "spill/bucket.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Sorts one bucket after another in memory, on all threads. It reuses its buffers for each bucket.
class BucketSorter {
 public:
  /// Stands for one fragment. The first element is the record's word, which is the sort key. The
  /// second packs the fragment's place in the bucket, its size, and whether it ends its record.
  using Entry = std::array<uint64_t, 2>;

  explicit BucketSorter(Context& context) : context_(context) {}

  /// Returns the memory that the sorter would hold after sorting that bucket.
  uint64_t memory_for(const Bucket& bucket) const;

  /// Passes the bucket's records to `sink`, ordered by word and then by serial number. The sink
  /// gets each record's word as its position.
  void drain(const Bucket& bucket, RecordSink& sink);

  void release_memory();

 private:
  std::span<Entry> load(const Bucket& bucket);
  const char* frame_of(const Entry& entry) const;
  void break_ties(std::span<Entry> entries) const;
  void emit(std::span<const Entry> entries, RecordSink& sink) const;

  Context& context_;
  Buffer loaded_;
  Buffer entries_;  // The entries, followed by equally many spare ones for the radix sort.
  std::vector<const Segment*> segments_;
};

}  // namespace ladle
