#pragma once

#include "base/thread_pool.hpp"
#include "positions/sorted_run.hpp"
#include "random/draws.hpp"

namespace ladle {

/// Sorts draws with Highway's vectorised quicksort (Blacher, Giesen, Sanders and Wassenberg, 2022):
/// O(m log m) time, 8 bytes a draw.
SortedRun comparison_sort(const DrawBatch& batch, Repeats repeats, ThreadPool& pool,
                          unsigned threads);

}  // namespace ladle
