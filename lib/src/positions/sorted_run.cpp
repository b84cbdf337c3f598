#include "positions/sorted_run.hpp"

#include <algorithm>
#include <utility>

namespace ladle {
namespace {

/// Tests ascending values for membership in a run. Each test takes time logarithmic in the distance
/// from the previous value.
class Finder {
 public:
  explicit Finder(const SortedRun& run) : parts_(run.parts) {}

  bool contains(uint64_t value) {
    while (rest_.empty() || rest_.back() < value) {
      if (parts_.empty()) return false;
      rest_ = parts_.front();
      parts_ = parts_.subspan(1);
    }
    size_t reach = 8;
    while (reach < rest_.size() && rest_[reach - 1] < value) reach *= 4;
    // The binary search is branch-free, because its comparisons are unpredictable.
    size_t found = 0;
    for (size_t width = std::min(reach, rest_.size()); width > 1; width -= width / 2) {
      found += rest_[found + width / 2 - 1] < value ? width / 2 : 0;
    }
    rest_ = rest_.subspan(found);
    return rest_.front() == value;
  }

 private:
  std::span<const std::span<uint64_t>> parts_;
  PositionBatch rest_;
};

class RunStream final : public PositionStream {
 public:
  explicit RunStream(SortedRun run) : run_(std::move(run)) {}

  PositionBatch next() override {
    constexpr size_t kLongestBatch = 64 * kKiB;
    while (rest_.empty() && next_part_ < run_.parts.size()) rest_ = run_.parts[next_part_++];
    const PositionBatch batch = rest_.first(std::min(rest_.size(), kLongestBatch));
    rest_ = rest_.subspan(batch.size());
    return batch;
  }

 private:
  SortedRun run_;
  size_t next_part_ = 0;
  PositionBatch rest_;
};

}  // namespace

uint64_t SortedRun::size() const {
  uint64_t total = 0;
  for (const auto& part : parts) total += part.size();
  return total;
}

void SortedRun::subtract(std::span<const SortedRun> others, ThreadPool& pool, unsigned threads) {
  constexpr uint64_t kPositionsPerThread = 16 * kKiB;
  threads = static_cast<unsigned>(std::clamp<uint64_t>(size() / kPositionsPerThread, 1, threads));
  pool.for_each(threads, threads, [&](size_t slice) {
    const size_t begin = parts.size() * slice / threads;
    const size_t end = parts.size() * (slice + 1) / threads;
    for (const SortedRun& other : others) {
      Finder finder(other);
      for (auto& part : std::span(parts).subspan(begin, end - begin)) {
        size_t kept = 0;
        for (const uint64_t value : part) {
          part[kept] = value;
          kept += finder.contains(value) ? 0U : 1U;
        }
        part = part.first(kept);
      }
    }
  });
}

std::span<uint64_t> without_repeats(std::span<uint64_t> sorted) {
  const auto repeat = std::adjacent_find(sorted.begin(), sorted.end());
  if (repeat == sorted.end()) return sorted;
  auto kept = static_cast<size_t>(repeat - sorted.begin()) + 1;
  uint64_t previous = *repeat;
  for (const uint64_t value : sorted.subspan(kept)) {
    sorted[kept] = value;
    kept += value != previous ? 1U : 0U;
    previous = value;
  }
  return sorted.first(kept);
}

std::unique_ptr<PositionStream> stream_of(SortedRun run) {
  return std::make_unique<RunStream>(std::move(run));
}

}  // namespace ladle
