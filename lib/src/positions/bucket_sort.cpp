#include "positions/bucket_sort.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <numeric>
#include <utility>

namespace ladle {
namespace {

constexpr uint64_t kDrawsPerBucket = 16 * kKiB;
constexpr uint64_t kDrawsPerThread = 64 * kKiB;
constexpr unsigned kMaxBucketBits = 12;
constexpr unsigned kMaxDigitBits = 11;

unsigned bits_of(uint64_t value) {
  return static_cast<unsigned>(std::bit_width(value));
}

void insertion_sort(std::span<uint64_t> positions) {
  for (size_t i = 1; i < positions.size(); ++i) {
    const uint64_t position = positions[i];
    if (positions[i - 1] <= position) continue;
    size_t place = i;
    for (; place > 0 && positions[place - 1] > position; --place)
      positions[place] = positions[place - 1];
    positions[place] = position;
  }
}

/// Sorts positions that differ only in their `open_bits` lowest bits. Two counting passes order
/// them by enough leading bits that few neighbours still tie. An insertion sort resolves the ties.
void sort_bucket(std::span<uint64_t> positions, unsigned open_bits, std::vector<uint64_t>& spare) {
  if (positions.size() < 24 || open_bits == 0) return insertion_sort(positions);
  const unsigned sorted_bits =
      std::min({open_bits, bits_of(positions.size()) + 4, 2 * kMaxDigitBits});
  const unsigned digit_bits = (sorted_bits + 1) / 2;
  const unsigned low_shift = open_bits - sorted_bits;
  const unsigned high_shift = low_shift + digit_bits;
  const size_t digits = size_t{1} << digit_bits;
  const uint64_t mask = digits - 1;

  std::array<uint32_t, size_t{1} << kMaxDigitBits> low;
  std::array<uint32_t, size_t{1} << kMaxDigitBits> high;
  std::fill_n(low.begin(), digits, 0);
  std::fill_n(high.begin(), digits, 0);
  for (const uint64_t position : positions) {
    ++low[position >> low_shift & mask];
    ++high[position >> high_shift & mask];
  }
  std::exclusive_scan(low.begin(), low.begin() + digits, low.begin(), 0U);
  std::exclusive_scan(high.begin(), high.begin() + digits, high.begin(), 0U);

  if (spare.size() < positions.size()) spare.resize(positions.size());
  const std::span<uint64_t> halfway(spare.data(), positions.size());
  for (const uint64_t position : positions) halfway[low[position >> low_shift & mask]++] = position;
  for (const uint64_t position : halfway)
    positions[high[position >> high_shift & mask]++] = position;
  if (low_shift > 0) insertion_sort(positions);
}

/// Bucket b holds the positions whose bits above `shift` are `first + b`.
struct Buckets {
  unsigned shift = 0;
  uint64_t first = 0;
  size_t count = 0;

  explicit Buckets(const DrawBatch& batch) {
    const unsigned range_bits = bits_of(batch.highest() - batch.lowest());
    const unsigned wanted_bits = bits_of(batch.max_draws() / kDrawsPerBucket);
    shift = range_bits - std::min({wanted_bits, kMaxBucketBits, range_bits});
    first = batch.lowest() >> shift;
    count = (batch.highest() >> shift) - first + 1;
  }

  size_t of(uint64_t position) const { return (position >> shift) - first; }
};

/// Distributes the draws into `run`. Each bucket becomes one part of the run.
void deal(const DrawBatch& batch, const Buckets buckets, ThreadPool& pool, unsigned threads,
          const OnStep& on_step, SortedRun& run) {
  const uint64_t share = divide_up(batch.candidates(), threads);
  std::vector<std::vector<size_t>> places(threads, std::vector<size_t>(buckets.count));
  pool.for_each(threads, threads, [&](size_t thread) {
    batch.slice(thread * share, share).generate([&](PositionBatch draws) {
      const Buckets local = buckets;  // A copy cannot alias the counters, so it stays in registers.
      size_t* const counts = places[thread].data();
      for (const uint64_t draw : draws) ++counts[local.of(draw)];
      on_step();
    });
  });

  uint64_t* const positions = run.storage.as<uint64_t>().data();
  size_t total = 0;
  for (size_t bucket = 0; bucket < buckets.count; ++bucket) {
    const size_t start = total;
    for (auto& place : places) total += std::exchange(place[bucket], total);
    run.parts.emplace_back(positions + start, total - start);
  }

  pool.for_each(threads, threads, [&](size_t thread) {
    batch.slice(thread * share, share).generate([&](PositionBatch draws) {
      const Buckets local = buckets;
      size_t* const next = places[thread].data();
      for (const uint64_t draw : draws) {
        uint64_t* const target = positions + next[local.of(draw)]++;
        *target = draw;
        // Prefetch by hand, because there are too many streams for the hardware prefetcher.
        __builtin_prefetch(target + 8, 1, 2);
      }
      on_step();
    });
  });
}

}  // namespace

SortedRun bucket_sort(const DrawBatch& batch, Repeats repeats, ThreadPool& pool, unsigned threads,
                      const OnStep& on_step) {
  SortedRun run{Buffer(batch.max_draws() * sizeof(uint64_t)), {}};
  if (batch.max_draws() == 0) return run;
  threads =
      static_cast<unsigned>(std::clamp<uint64_t>(batch.max_draws() / kDrawsPerThread, 1, threads));
  const Buckets buckets(batch);
  deal(batch, buckets, pool, threads, on_step, run);

  std::atomic<size_t> next_bucket = 0;
  pool.for_each(threads, threads, [&](size_t /*thread*/) {
    std::vector<uint64_t> spare;
    for (size_t bucket = next_bucket++; bucket < buckets.count; bucket = next_bucket++) {
      std::span<uint64_t>& part = run.parts[bucket];
      sort_bucket(part, buckets.shift, spare);
      if (repeats == Repeats::drop) part = without_repeats(part);
      on_step();
    }
  });
  return run;
}

}  // namespace ladle
