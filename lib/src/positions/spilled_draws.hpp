#pragma once

#include "positions/method.hpp"
#include "positions/stream_algebra.hpp"
#include "spill/external_sorter.hpp"

namespace ladle {

/// Sorts a batch of any size: the generator makes runs that fill its memory, and STXXL merges them
/// within `merge_memory`. A method that drops repeats still gives a value once for each run.
Positions sort_on_disk(const DrawBatch& batch, const Method& method, uint64_t merge_memory);

/// In memory if the batch fits, else on disk.
Positions sort_anywhere(const DrawBatch& batch, const Method& method);

}  // namespace ladle
