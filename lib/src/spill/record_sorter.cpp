#include "spill/record_sorter.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <future>
#include <utility>

namespace ladle {
namespace {

/// A bucket in memory, with its fragments in order.
class SortedBucket {
 public:
  explicit SortedBucket(const RecordSpool& bucket)
      : bytes_(bucket.load()), order_(bucket.fragments() * sizeof(hwy::uint128_t)) {
    size_t offset = 0;
    // Offsets break ties, which keeps the fragments of a record together too.
    for (hwy::uint128_t& entry : order_.as<hwy::uint128_t>()) {
      const RecordSpool::Frame frame = frame_at(offset);
      entry.hi = frame.position;
      entry.lo = std::exchange(offset, offset + sizeof frame + frame.size);
    }
    hwy::Sorter()(order_.as<hwy::uint128_t>().data(), bucket.fragments(), hwy::SortAscending());
  }

  void replay(RecordSink& sink) const {
    constexpr size_t kLookAhead = 8;
    const auto order = order_.as<hwy::uint128_t>();
    for (size_t i = 0; i < order.size(); ++i) {
      const char* soon = bytes_.data() + order[std::min(i + kLookAhead, order.size() - 1)].lo;
      for (const size_t line : {0U, 64U, 128U}) __builtin_prefetch(soon + line);
      const RecordSpool::Frame frame = frame_at(order[i].lo);
      sink.write(frame.position, {bytes_.data() + order[i].lo + sizeof frame, frame.size},
                 frame.last != 0);
    }
  }

 private:
  RecordSpool::Frame frame_at(size_t offset) const {
    RecordSpool::Frame frame{};
    std::memcpy(&frame, bytes_.data() + offset, sizeof frame);
    return frame;
  }

  Buffer bytes_;
  Buffer order_;
};

/// Each bucket may hold a descriptor, so there are at most 64.
unsigned bucket_bits_for(uint64_t memory) {
  const uint64_t buckets = std::clamp<uint64_t>(memory / 2 / Spool::kSegmentBytes, 16, 64);
  return static_cast<unsigned>(std::bit_width(buckets)) - 1;
}

}  // namespace

// Half the memory is for the buckets, and a quarter for each of the two being sorted and written.
RecordSorter::RecordSorter(Context& context, uint64_t memory, unsigned settled_bits)
    : context_(context),
      memory_(memory),
      settled_bits_(settled_bits),
      bucket_bits_(bucket_bits_for(memory)),
      writer_(context.ledger().scratch) {
  const size_t count = size_t{1} << bucket_bits_;
  buckets_.reserve(count);
  while (buckets_.size() < count) {
    buckets_.emplace_back(context, memory / 2 / count)
        .write_through(context.threads() > 1 ? &writer_ : nullptr);
  }
}

bool RecordSorter::fits(const RecordSpool& bucket) const {
  return bucket.bytes() + bucket.fragments() * sizeof(hwy::uint128_t) <=
         std::max<uint64_t>(memory_ / 4, kMiB);
}

void RecordSorter::drain(RecordSink& sink) && {
  writer_.finish();
  const auto sort_soon = [&](size_t index) -> std::future<SortedBucket> {
    if (index == buckets_.size() || !fits(buckets_[index])) return {};
    const bool on_thread = context_.threads() > 1 && buckets_[index].bytes() > 256 * kKiB;
    return std::async(on_thread ? std::launch::async : std::launch::deferred, [this, index] {
      return SortedBucket(std::exchange(buckets_[index], RecordSpool(context_, 0)));
    });
  };
  std::future<SortedBucket> upcoming = sort_soon(0);
  for (size_t index = 0; index < buckets_.size(); ++index) {
    context_.progress("writing", index, buckets_.size());
    if (upcoming.valid()) {
      const SortedBucket sorted = upcoming.get();
      upcoming = sort_soon(index + 1);
      sorted.replay(sink);
    } else {
      drain_large(index, sink);
      upcoming = sort_soon(index + 1);
    }
  }
}

void RecordSorter::drain_large(size_t index, RecordSink& sink) {
  const unsigned settled = settled_bits_ + bucket_bits_;
  if (buckets_[index].records() == 1 || settled >= 64) return buckets_[index].replay(sink);
  for (RecordSpool& waiting : std::span(buckets_).subspan(index)) waiting.release_memory();
  RecordSorter finer(context_, memory_, settled);
  std::exchange(buckets_[index], RecordSpool(context_, 0)).replay(finer);
  std::move(finer).drain(sink);
}

}  // namespace ladle
