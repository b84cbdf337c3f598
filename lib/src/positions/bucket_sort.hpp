#pragma once

#include "base/thread_pool.hpp"
#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {

/// Sorts draws in O(m) expected time, because they are uniform: it deals them into buckets of equal
/// ranges, each small enough for the cache, and does the same inside each. 8 bytes a draw: the
/// draws are computed twice, to count and to deal, instead of being kept unsorted.
SortedRun bucket_sort(const DrawBatch& batch, Repeats repeats, ThreadPool& pool, unsigned threads,
                      const OnStep& on_step);

}  // namespace ladle
