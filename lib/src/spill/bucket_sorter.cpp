#include "spill/bucket_sorter.hpp"

#include <algorithm>
#include <atomic>

#include "base/ordered_pipeline.hpp"
#include "base/record_relay.hpp"
#include "spill/radix_sort.hpp"

namespace ladle {
namespace {

using Entry = BucketSorter::Entry;

constexpr unsigned kSizeBits = 16;

/// `place` increases in the order of arrival, which keeps the fragments of one record in order.
Entry entry_of(const Frame& frame, uint64_t place) {
  return {frame.position, (place << kSizeBits | frame.size) << 1 | frame.last};
}

uint64_t place_of(const Entry& entry) {
  return entry[1] >> (kSizeBits + 1);
}

size_t size_of(const Entry& entry) {
  return entry[1] >> 1 & low_bits(kSizeBits);
}

bool ends_record(const Entry& entry) {
  return (entry[1] & 1) != 0;
}

/// Adds some slack when a buffer must grow, since the next bucket may be a little larger.
size_t grown_size(const Buffer& buffer, size_t needed) {
  return needed <= buffer.size() ? buffer.size() : needed + needed / 16;
}

void grow(Buffer& buffer, size_t needed) {
  const size_t size = grown_size(buffer, needed);
  if (size == buffer.size()) return;
  buffer = {};
  buffer = Buffer(size);
}

size_t loaded_bytes(const Bucket& bucket) {
  return bucket.segments_on_disk() * Segment::kBytes;
}

size_t entry_bytes(const Bucket& bucket) {
  return 2 * bucket.fragments() * sizeof(Entry);
}

/// A run of consecutive entries, which are either whole records or the fragments of one record.
struct Stretch {
  std::span<const Entry> entries;
  bool is_fragmented = false;
};

Stretch first_stretch_of(std::span<const Entry> entries) {
  if (!ends_record(entries.front())) {
    const auto last = std::ranges::find_if(entries, ends_record);
    return {{entries.begin(), last + 1}, true};
  }
  constexpr size_t kMostBytes = 256 * kKiB;
  const size_t most = std::min(entries.size(), SinkBatch::kMostRecords / 2);
  size_t count = 0;
  for (size_t bytes = 0; count < most && bytes < kMostBytes && ends_record(entries[count]);) {
    bytes += size_of(entries[count++]);
  }
  return {entries.first(count)};
}

}  // namespace

uint64_t BucketSorter::memory_for(const Bucket& bucket) const {
  return grown_size(loaded_, loaded_bytes(bucket)) + grown_size(entries_, entry_bytes(bucket));
}

void BucketSorter::release_memory() {
  loaded_ = {};
  entries_ = {};
}

void BucketSorter::drain(const Bucket& bucket, RecordSink& sink) {
  if (bucket.fragments() == 0) return;
  const std::span<Entry> entries = load(bucket);
  radix_sort(entries, entries_.as<Entry>().subspan(entries.size(), entries.size()), context_);
  break_ties(entries);
  emit(entries, sink);
}

std::span<Entry> BucketSorter::load(const Bucket& bucket) {
  grow(loaded_, loaded_bytes(bucket));
  grow(entries_, entry_bytes(bucket));
  segments_.resize(bucket.segments());
  std::atomic<size_t> loaded = 0;
  std::atomic<size_t> listed = 0;
  context_.pool().for_each(context_.threads(), segments_.size(), [&](size_t index) {
    const Segment* segment = bucket.in_memory(index);
    if (segment == nullptr) {
      Segment& room = loaded_.as<Segment>()[loaded++];
      bucket.load(index, room);
      segment = &room;
    }
    segments_[index] = segment;
    Entry* entry = entries_.as<Entry>().data() + listed.fetch_add(segment->fragments);
    for_each_frame(segment->used_frames(), [&](const Frame& frame, std::string_view fragment) {
      __builtin_prefetch(fragment.data() + kKiB);
      const auto offset =
          static_cast<size_t>(fragment.data() - segment->frames.data()) - sizeof frame;
      *entry++ = entry_of(frame, index * Segment::kBytes + offset);
    });
  });
  return entries_.as<Entry>().first(listed);
}

const char* BucketSorter::frame_of(const Entry& entry) const {
  const uint64_t place = place_of(entry);
  return segments_[place / Segment::kBytes]->frames.data() + place % Segment::kBytes;
}

/// Threads append to a bucket in any order, so entries with equal words are sorted by serial
/// number.
void BucketSorter::break_ties(std::span<Entry> entries) const {
  const auto have_one_word = [](const Entry& a, const Entry& b) { return a[0] == b[0]; };
  const auto arrival = [this](const Entry& entry) {
    return std::pair<uint64_t, uint64_t>(uint64_t{Frame::at(frame_of(entry)).serial}, entry[1]);
  };
  for (auto tie = entries.begin();
       (tie = std::adjacent_find(tie, entries.end(), have_one_word)) != entries.end();) {
    const auto end = std::find_if_not(
        tie, entries.end(), [&](const Entry& other) { return have_one_word(*tie, other); });
    std::ranges::sort(tie, end, {}, arrival);
    tie = end;
  }
}

void BucketSorter::emit(std::span<const Entry> entries, RecordSink& sink) const {
  const auto bytes_of = [this](const Entry& entry) {
    return std::string_view(frame_of(entry) + sizeof(Frame), size_of(entry));
  };
  const auto claim = [&](Stretch& stretch) {
    if (entries.empty()) return false;
    stretch = first_stretch_of(entries);
    entries = entries.subspan(stretch.entries.size());
    return true;
  };
  using Pipeline = OrderedPipeline<Stretch>;
  constexpr size_t kBatchBytes = 384 * kKiB;
  const auto wanted = static_cast<unsigned>(std::min<size_t>(context_.threads(), segments_.size()));
  RecordRelay relay(sink);
  Pipeline pipeline(context_.pool(),
                    context_.affordable_threads(wanted, Pipeline::kTasksPerThread * kBatchBytes),
                    claim, [](Stretch& /*stretch*/) {});
  while (const Stretch* stretch = pipeline.next()) {
    const auto list_all = [&bytes_of, stretch](RecordList& list) {
      for (const Entry& entry : stretch->entries) list.add(entry[0], bytes_of(entry));
    };
    if (!stretch->is_fragmented) {
      relay.write_whole(stretch->entries.size(), list_all, pipeline);
      continue;
    }
    for (const Entry& entry : stretch->entries) {
      relay.write(entry[0], bytes_of(entry), ends_record(entry), pipeline);
    }
  }
  relay.finish(pipeline);
}

}  // namespace ladle
