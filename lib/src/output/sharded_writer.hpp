#pragma once

#include <functional>
#include <span>

#include "output/numbered_files.hpp"
#include "output/record_writer.hpp"

namespace ladle {

inline bool is_sharded(const OutputOptions& options) {
  return options.shard_records || options.shard_bytes;
}

/// Returns the output's path if the output is a file with "{}" in its path. Otherwise returns null.
const std::filesystem::path* shard_pattern_of(const Output& output);

/// Throws UsageError if the options ask for shards that these outputs cannot have.
void check_sharding(const OutputOptions& options, std::span<const Output> outputs);

/// Throws UsageError if an output may not have that many shards.
void check_shard_count(const std::filesystem::path& pattern, uint64_t shards);
/// Throws UsageError if `records` records would need more shards than an output may have.
void check_shard_count(const Destination& destination, uint64_t records);

/// Returns a writer of numbered files, each of which starts with the header. It writes at least one
/// file, even without records. After a restart, it makes sinks of the same names again. See
/// RecordWriter::create for `siblings`.
std::unique_ptr<RecordWriter> make_sharded_writer(NumberedFiles names, const OutputOptions& options,
                                                  SinkFactory make_sink, Context& context,
                                                  size_t siblings);

}  // namespace ladle
