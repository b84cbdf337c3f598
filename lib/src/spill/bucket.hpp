#pragma once

#include <cassert>
#include <cstring>
#include <vector>

#include "base/buffer.hpp"
#include "base/mutex.hpp"
#include "spill/frame.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// The unit in which a bucket is stored, in memory and on disk. A fragment never spans two
/// segments.
struct Segment {
  static constexpr size_t kBytes = 256 * kKiB;

  uint64_t used;
  uint64_t fragments;
  std::array<char, kBytes - 2 * sizeof(uint64_t)> frames;

  std::string_view used_frames() const { return {frames.data(), used}; }
};

/// Memory for the segments of all buckets, up to a limit. Thread-safe.
class SegmentPool {
 public:
  explicit SegmentPool(uint64_t memory) : memory_(memory) {}

  /// Returns null if the limit is reached.
  Segment* take();
  uint64_t bytes() const { return bytes_; }
  /// Frees all segments. Afterwards, `take` always returns null.
  void clear();

 private:
  Mutex mutex_;
  uint64_t memory_ LADLE_GUARDED_BY(mutex_);
  uint64_t bytes_ = 0;
  std::vector<Buffer> slabs_ LADLE_GUARDED_BY(mutex_);
  std::span<Segment> unused_ LADLE_GUARDED_BY(mutex_);
};

/// Stores fragments in the order of their arrival. The first segments stay in memory for as long as
/// the pool has segments to give. The later ones are written to a scratch file, one after another.
class Bucket {
 public:
  Bucket(const Resources& resources, SegmentPool& pool) : resources_(resources), pool_(pool) {}

  /// Threads that append must hold this.
  Mutex& mutex() { return mutex_; }

  void append(const Frame& frame, std::string_view fragment) {
    assert(frame.size == fragment.size() && frame.size <= Frame::kLongestFragment);
    const size_t size = sizeof frame + fragment.size();
    if (open_ == nullptr || open_->used + size > open_->frames.size()) open_segment();
    char* const place = open_->frames.data() + open_->used;
    open_->used += size;
    ++open_->fragments;
    ++fragments_;
    records_ += frame.last;
    __builtin_prefetch(place + 512, 1);  // Too many buckets for the hardware to follow.
    std::memcpy(place, &frame, sizeof frame);
    fragment.copy(place + sizeof frame, fragment.size());
  }

  uint64_t records() const { return records_; }
  uint64_t fragments() const { return fragments_; }
  size_t segments() const { return segments_; }
  /// Returns null if the segment is in the scratch file.
  const Segment* in_memory(size_t index) const;
  size_t segments_on_disk() const;
  /// Thread-safe while nothing is being appended.
  void load(size_t index, Segment& segment) const;
  /// A hint that the bucket's scratch file will be read next.
  void prefetch() const;

  /// Moves all segments to the scratch file. Nothing can be appended afterwards.
  void release_memory();
  void clear();

 private:
  void open_segment();
  void store(size_t index, const Segment& segment);

  const Resources& resources_;
  SegmentPool& pool_;
  Mutex mutex_;

  /// The memory of the first segment. A small job touches only one page of it, and none of the
  /// pool.
  Buffer first_;
  std::vector<Segment*> kept_;  // The first segments, which stay in memory.
  Segment* open_ = nullptr;     // The last segment, which is being filled.
  File file_;                   // The other segments, each at the offset of its index.
  size_t segments_ = 0;
  uint64_t fragments_ = 0;
  uint64_t records_ = 0;
};

}  // namespace ladle
