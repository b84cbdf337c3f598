#pragma once

#include "storage/byte_source.hpp"

// The files, devices and pipes of this machine.

namespace ladle {

std::unique_ptr<ByteSource> open_local_source(const std::filesystem::path& location,
                                              const InputOptions& options, Context& context);

/// Returns a reader for a file that is not an input, such as an index.
std::unique_ptr<RangeReader> ranges_of(File file, IoBackend backend, const Resources& resources);

/// Returns a source that reads a scratch file. `name` is that of the input that was copied into it.
std::unique_ptr<ByteSource> scratch_source(File scratch, const InputOptions& options,
                                           std::string name, const Resources& resources);

/// Returns a source for a pipe. `open` is not called until the pipe is about to be read.
std::unique_ptr<ByteSource> pipe_source(std::string name, std::filesystem::path location,
                                        std::function<File()> open);

/// Whether the location could be a named pipe. One program may feed several named pipes in turn, so
/// such a pipe must not be opened before the inputs ahead of it have been read.
bool may_be_named_pipe(const std::filesystem::path& location);

/// Returns a location of the same file that stays valid if the working folder changes. Throws
/// UsageError for a pipe, which cannot be opened again.
std::filesystem::path lasting_location(const std::filesystem::path& location);

/// Measured on a cold SSD and in the page cache.
constexpr ReadCosts kCachedDiskCosts{.scattered_gap_bytes = 4 * kKiB,
                                     .break_even_gap_bytes = 20 * kKiB,
                                     // A scattered read costs about as much as 16 blocks in a row.
                                     .refetch_matters_from_one_block_in = 64,
                                     // A batch should fit in the core's own cache.
                                     .batch_bytes = 256 * kKiB,
                                     .counting_batch_bytes = 256 * kKiB,
                                     .waiting_threads = 1,
                                     .uses_page_cache = true};

}  // namespace ladle
