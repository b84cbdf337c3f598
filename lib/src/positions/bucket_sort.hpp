#pragma once

#include "base/thread_pool.hpp"
#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {

/// Sorts draws in O(m) expected time, which is possible because they are uniform. The draws are
/// distributed into buckets of equal ranges, each small enough for the CPU cache. Each bucket is
/// then sorted by distribution too.
///
/// The sort needs 8 bytes for each draw. It stores no unsorted copy, but computes the draws twice:
/// once to count them and once to distribute them.
SortedRun bucket_sort(const DrawBatch& batch, Repeats repeats, ThreadPool& pool, unsigned threads,
                      const OnStep& on_step);

}  // namespace ladle
