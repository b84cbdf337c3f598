#include "positions/comparison_sort.hpp"

#include <algorithm>

#include "spill/vector_sort.hpp"

namespace ladle {

SortedRun comparison_sort(const DrawBatch& batch, Repeats repeats, ThreadPool& pool,
                          unsigned threads) {
  constexpr uint64_t kParallelFrom = 32 * kKiB;
  SortedRun run{Buffer(batch.max_draws() * sizeof(uint64_t)), {}};
  const auto& segments = batch.segments();
  run.parts.resize(segments.size());
  // Levels cover disjoint ranges, so each is sorted on its own. Only the last level can yield fewer
  // draws than its segment's count.
  std::vector<uint64_t> starts = {0};
  for (const auto& segment : segments) starts.push_back(starts.back() + segment.count);

  const auto sort_level = [&](size_t task) {
    const size_t level = segments.size() - 1 - task;  // Start with the largest level.
    uint64_t* const begin = run.storage.as<uint64_t>().data() + starts[level];
    uint64_t* end = begin;
    batch.slice(starts[level], segments[level].count).generate([&](PositionBatch draws) {
      end = std::copy(draws.begin(), draws.end(), end);
    });
    const std::span<uint64_t> part(begin, end);
    vector_sort(part);
    run.parts[level] = repeats == Repeats::drop ? without_repeats(part) : part;
  };
  pool.for_each(batch.max_draws() >= kParallelFrom ? threads : 1, segments.size(), sort_level);
  return run;
}

}  // namespace ladle
