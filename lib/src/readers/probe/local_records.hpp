#pragma once

#include <vector>

#include "base/record_sink.hpp"
#include "readers/probe/block_window.hpp"

// Finding records with no knowledge of what came before them.
//
// A record belongs to the block that holds the line end before it, and the first record to the
// block in which it starts. So each has exactly one block, and a block can tell its records by
// looking ahead.

namespace ladle {

/// Throws UsageError, with the reason, unless that works for `input`.
void check_can_probe(const Input& input, const ProbeOptions& options);

/// The offsets of the records that belong to the window's block. Throws InputError if what it sees
/// contradicts the options.
void find_records(BlockWindow& window, const ProbeOptions& options, std::vector<uint64_t>& starts);

/// Passes on the record that starts at `offset`.
void copy_record(BlockWindow& window, uint64_t offset, const ProbeOptions& options,
                 uint64_t position, RecordSink& sink);

}  // namespace ladle
