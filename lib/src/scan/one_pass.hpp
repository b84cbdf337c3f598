#pragma once

#include <memory>

#include "base/record_sink.hpp"
#include "positions/position_cursor.hpp"
#include "scan/chunk.hpp"
#include "scan/input.hpp"

namespace ladle {

/// Reads all the chunks of `input`, whose first record has position `first`, and passes the records
/// at the cursor's positions to `sink`. Returns the number of records in the input.
uint64_t take_in_one_pass(const Input& input, std::unique_ptr<ChunkStream> chunks, uint64_t first,
                          PositionCursor& cursor, RecordSink& sink, const Monitor& monitor);

}  // namespace ladle
