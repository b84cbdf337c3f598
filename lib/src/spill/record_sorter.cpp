#include "spill/record_sorter.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <utility>

#include "base/vector_target.hpp"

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
    const std::span<hwy::uint128_t> order = order_.as<hwy::uint128_t>();
    if (has_vectors()) {
      hwy::Sorter()(order.data(), order.size(), hwy::SortAscending());
    } else {  // Highway has no scalar sort for pairs of words.
      std::sort(order.begin(), order.end());
    }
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
  const uint64_t buckets =
      std::clamp<uint64_t>(budget::shuffle::kBuckets.of(memory) / Spool::kSegmentBytes, 16, 64);
  return static_cast<unsigned>(std::bit_width(buckets)) - 1;
}

}  // namespace

RecordSorter::RecordSorter(Context& context, uint64_t memory, unsigned settled_bits)
    : context_(context),
      memory_(memory),
      settled_bits_(settled_bits),
      bucket_bits_(bucket_bits_for(memory)),
      writer_(context) {
  const size_t count = size_t{1} << bucket_bits_;
  buckets_.reserve(count);
  while (buckets_.size() < count) {
    buckets_.emplace_back(context, budget::shuffle::kBuckets.of(memory) / count)
        .write_through(context.threads() > 1 ? &writer_ : nullptr);
  }
}

bool RecordSorter::fits(const RecordSpool& bucket) const {
  return bucket.bytes() + bucket.fragments() * sizeof(hwy::uint128_t) <=
         std::max<uint64_t>(budget::shuffle::kSortedBucket.of(memory_), kMiB);
}

bool RecordSorter::is_worth_a_thread(size_t index) const {
  return context_.threads() > 1 && index < buckets_.size() && fits(buckets_[index]) &&
         buckets_[index].bytes() > 256 * kKiB;
}

void RecordSorter::drain(RecordSink& sink) && {
  writer_.finish();
  std::optional<SortedBucket> upcoming;
  const auto sort = [&](size_t index) {
    upcoming.emplace(std::exchange(buckets_[index], RecordSpool(context_, 0)));
  };
  for (size_t index = 0; index < buckets_.size(); ++index) {
    context_.progress("writing", index, buckets_.size());
    if (!upcoming && !fits(buckets_[index])) {
      drain_large(index, sink);
      continue;
    }
    if (!upcoming) sort(index);
    const SortedBucket sorted = *std::exchange(upcoming, std::nullopt);
    ThreadPool::Loan sorting_next = is_worth_a_thread(index + 1)
                                        ? context_.pool().try_start([&] { sort(index + 1); })
                                        : ThreadPool::Loan();
    sorted.replay(sink);
    if (sorting_next) sorting_next.finish();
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
