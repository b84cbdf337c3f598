#pragma once

#include "base/record_sink.hpp"
#include "index/rank_table.hpp"
#include "index/table_pages.hpp"
#include "positions/position_cursor.hpp"
#include "readers/fetch/cell_loader.hpp"
#include "scan/input.hpp"

namespace ladle {

/// An input whose records have been counted.
struct CountedInput {
  const Input& input;
  const RankSummary& ranks;
  RankTable& table;
  /// The position of the input's first record in the population.
  uint64_t first;
  Context& context;
};

/// Passes the records at the cursor's positions to `sink`, in one forward pass that reads the
/// blocks they touch. Each block is scanned again and validated against the rank table. If a block
/// disagrees with the table, BadIndex is thrown before any record of that block is passed on.
void fetch_records(const CountedInput& counted, CellLoader& loader, PositionCursor& cursor,
                   RecordSink& sink);

}  // namespace ladle
