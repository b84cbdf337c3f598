#include "spill/record_sorter.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <numeric>

#include "base/background_queue.hpp"
#include "spill/bucket_sorter.hpp"

namespace ladle {
namespace {

/// This limit is low because each bucket may hold a file descriptor.
constexpr size_t kMostBuckets = 64;
constexpr size_t kFewestBuckets = 16;

unsigned bucket_bits_for(uint64_t memory) {
  const uint64_t segments = budget::shuffle::kBuckets.of(memory) / Segment::kBytes;
  return static_cast<unsigned>(std::bit_width(std::clamp(segments, kFewestBuckets, kMostBuckets))) -
         1;
}

/// Returns the buckets' memory that is left once each bucket has its first segment.
uint64_t pool_memory(uint64_t memory, unsigned bucket_bits) {
  const uint64_t share = budget::shuffle::kBuckets.of(memory);
  return share - std::min<uint64_t>(share, Segment::kBytes << bucket_bits);
}

void append(Bucket& bucket, uint64_t word, uint64_t serial, std::string_view fragment, bool last) {
  cut_into_frames(word, serial, fragment, last,
                  [&](const Frame& frame, std::string_view piece) { bucket.append(frame, piece); });
}

}  // namespace

RecordSorter::RecordSorter(Context& context, uint64_t memory, unsigned settled_bits)
    : context_(context),
      memory_(memory),
      settled_bits_(settled_bits),
      bucket_bits_(bucket_bits_for(memory)),
      pool_(pool_memory(memory, bucket_bits_)) {
  while (buckets_.size() < size_t{1} << bucket_bits_) buckets_.emplace_back(context, pool_);
}

void RecordSorter::require_room(uint64_t records, double bytes) const {
  const double spilled =
      static_cast<double>(records) * sizeof(Frame) + bytes - static_cast<double>(memory_);
  if (spilled > 0) context_.require_scratch(spilled);
}

size_t RecordSorter::bucket_of(uint64_t word, uint64_t serial) const {
  if (settled_bits_ == 0) return word >> (64 - bucket_bits_);
  const __uint128_t key = __uint128_t{word} << 64 | serial << (64 - Frame::kSerialBits);
  return static_cast<size_t>(key << settled_bits_ >> (128 - bucket_bits_));
}

void RecordSorter::add(uint64_t word, uint64_t serial, std::string_view fragment, bool last) {
  append(buckets_[bucket_of(word, serial)], word, serial, fragment, last);
}

void RecordSorter::add_whole(std::span<const Record> records, std::span<const uint64_t> words,
                             uint64_t first_serial) {
  assert(records.size() <= SinkBatch::kMostAtOnce && words.size() >= records.size());
  // Group the records by bucket, so that each bucket is locked only once.
  std::array<uint16_t, kMostBuckets + 1> starts{};
  for (size_t i = 0; i < records.size(); ++i) ++starts[bucket_of(words[i], first_serial + i) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::array<uint16_t, SinkBatch::kMostAtOnce> listed;
  auto next = starts;
  for (size_t i = 0; i < records.size(); ++i) {
    listed[next[bucket_of(words[i], first_serial + i)]++] = static_cast<uint16_t>(i);
  }

  // A bucket may stay locked for as long as a write takes, so the first round skips locked buckets.
  std::array<bool, kMostBuckets> is_done{};
  for (const bool waits : {false, true}) {
    for (size_t index = 0; index < buckets_.size(); ++index) {
      if (is_done[index] || starts[index] == starts[index + 1]) continue;
      Bucket& bucket = buckets_[index];
      if (waits) {
        bucket.mutex().lock();
      } else if (!bucket.mutex().try_lock()) {
        continue;
      }
      const Lock lock(bucket.mutex(), std::adopt_lock);
      for (size_t place = starts[index]; place < starts[index + 1]; ++place) {
        const size_t i = listed[place];
        append(bucket, words[i], first_serial + i, records[i].bytes, true);
      }
      is_done[index] = true;
    }
  }
}

uint64_t RecordSorter::memory_for_sorting() const {
  const uint64_t held = holds_segments_ ? pool_.bytes() + buckets_.size() * Segment::kBytes : 0;
  return memory_ - std::min(memory_, held) + budget::shuffle::kSortingAllowance;
}

void RecordSorter::release_memory(size_t first_bucket) {
  for (size_t index = first_bucket; index < buckets_.size(); ++index) {
    buckets_[index].release_memory();
  }
  pool_.clear();
  holds_segments_ = false;
}

void RecordSorter::drain(RecordSink& sink) && {
  BucketSorter sorter(context_);
  BackgroundQueue closing(context_.pool());  // Freeing a file's pages takes a while.
  for (size_t index = 0; index < buckets_.size(); ++index) {
    context_.progress("writing", index, buckets_.size());
    Bucket& bucket = buckets_[index];
    const auto fits = [&] { return sorter.memory_for(bucket) <= memory_for_sorting(); };
    if (!fits()) {
      sorter.release_memory();
      closing.wait();
    }
    if (!fits()) release_memory(index);
    if (fits()) {
      if (index + 1 < buckets_.size()) buckets_[index + 1].prefetch();
      sorter.drain(bucket, sink);
    } else {
      drain_large(bucket, sink);
    }
    if (bucket.segments_on_disk() > 0 && context_.threads() > 1) {
      closing.post([&bucket] { bucket.clear(); });
    } else {
      bucket.clear();
    }
  }
}

/// Drains a bucket that is too large to sort in memory. All its segments must be on disk.
void RecordSorter::drain_large(Bucket& bucket, RecordSink& sink) {
  const Buffer buffer(Segment::kBytes);
  Segment& segment = buffer.as<Segment>().front();
  const auto for_each_fragment = [&](const auto& visit) {
    for (size_t index = 0; index < bucket.segments(); ++index) {
      context_.progress("writing", index, bucket.segments());
      bucket.load(index, segment);
      for_each_frame(segment.used_frames(), visit);
    }
  };
  if (bucket.records() == 1) {
    return for_each_fragment(
        [&](const Frame& frame, std::string_view fragment) { frame.pass_on(fragment, sink); });
  }
  RecordSorter finer(context_, memory_, settled_bits_ + bucket_bits_);
  for_each_fragment([&](const Frame& frame, std::string_view fragment) {
    finer.add(frame.position, frame.serial, fragment, frame.last != 0);
  });
  bucket.clear();
  std::move(finer).drain(sink);
}

}  // namespace ladle
