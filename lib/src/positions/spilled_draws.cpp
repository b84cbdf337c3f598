#include "positions/spilled_draws.hpp"

#include <utility>

namespace ladle {

Positions sort_on_disk(const DrawBatch& batch, const Method& method, uint64_t merge_memory) {
  ExternalSorter<uint64_t> sorter(method.context());
  // The batch is sliced in the order of its levels. Runs of different levels do not overlap, which
  // makes most of the merge's comparisons predictable.
  const uint64_t candidates = batch.candidates();
  for (uint64_t first = 0; first < candidates; first += method.capacity()) {
    const auto on_step = [&] { method.context().progress("sorting", first, candidates); };
    on_step();
    const SortedRun run = method.sorted(batch.slice(first, method.capacity()), on_step);
    for (const PositionBatch part : run.parts) sorter.append(part);
    sorter.end_run();
  }
  return std::move(sorter).merge(merge_memory);
}

Positions sort_anywhere(const DrawBatch& batch, const Method& method) {
  if (batch.max_draws() > method.capacity()) return sort_on_disk(batch, method, method.memory());
  return stream_of(
      method.sorted(batch, [&] { method.context().progress("sorting", 0, batch.max_draws()); }));
}

}  // namespace ladle
