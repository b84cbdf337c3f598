#pragma once

#include "positions/method.hpp"
#include "positions/stream_algebra.hpp"
#include "spill/external_sorter.hpp"

namespace ladle {

/// Sorts a batch of any size. The generator makes runs that fill its memory, and STXXL merges them
/// within `merge_memory`. Repeats are dropped only within a run, so a value may still occur once
/// for each run.
Positions sort_on_disk(const DrawBatch& batch, const Method& method, uint64_t merge_memory);

/// Sorts in memory if the batch fits, and otherwise on disk.
Positions sort_anywhere(const DrawBatch& batch, const Method& method);

}  // namespace ladle
