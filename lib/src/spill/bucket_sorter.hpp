#pragma once

#include <array>
#include <vector>

#include "base/record_sink.hpp"
#include "spill/bucket.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Sorts one bucket after another in memory, on all threads, and keeps its buffers between them.
class BucketSorter {
 public:
  /// A fragment's word, and then its place, its size and whether it is the last of its record.
  using Entry = std::array<uint64_t, 2>;

  explicit BucketSorter(Context& context) : context_(context) {}

  /// What it would hold after sorting that bucket.
  uint64_t memory_for(const Bucket& bucket) const;

  /// Passes the bucket's records to `sink` by their words, which take the place of positions, and
  /// by their serial numbers.
  void drain(const Bucket& bucket, RecordSink& sink);

  void release_memory();

 private:
  std::span<Entry> load(const Bucket& bucket);
  const char* frame_of(const Entry& entry) const;
  void break_ties(std::span<Entry> entries) const;
  void emit(std::span<const Entry> entries, RecordSink& sink) const;

  Context& context_;
  Buffer loaded_;
  Buffer entries_;  // And as many spare ones.
  std::vector<const Segment*> segments_;
};

}  // namespace ladle
