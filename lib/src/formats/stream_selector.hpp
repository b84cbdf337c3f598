#pragma once

#include "base/record_sink.hpp"
#include "formats/source.hpp"
#include "positions/position_cursor.hpp"

namespace ladle {

/// Reads all of `source`, whose first record has position `first`, and passes the records at the
/// cursor's positions to `sink`. Returns the number of records in the source.
uint64_t select_in_one_pass(Source& source, uint64_t first, PositionCursor& cursor,
                            RecordSink& sink);

}  // namespace ladle
