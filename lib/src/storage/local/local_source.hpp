#pragma once

#include "storage/byte_source.hpp"

// The files, devices and pipes of this machine.

namespace ladle {

std::unique_ptr<ByteSource> open_local_source(const std::filesystem::path& location,
                                              const InputOptions& options, Context& context);

/// The ranges of a file that is no input, such as an index.
std::unique_ptr<RangeReader> ranges_of(File file, IoBackend backend, const Resources& resources);

/// The contents of a scratch file, under the name of the input that they were copied from.
std::unique_ptr<ByteSource> scratch_source(File scratch, const InputOptions& options,
                                           std::string name, const Resources& resources);

/// `open` gives its descriptor once its turn has come.
std::unique_ptr<ByteSource> pipe_source(std::string name, std::filesystem::path location,
                                        std::function<File()> open);

/// Whether it could be a pipe that has a name of its own. One program may feed several such pipes
/// in turn, so none must be opened before those ahead of it have been read.
bool may_be_named_pipe(const std::filesystem::path& location);

/// The same file, by a name that stays right if the working folder changes. Throws UsageError for a
/// pipe, which cannot be opened again.
std::filesystem::path lasting_location(const std::filesystem::path& location);

/// Measured on a cold SSD and in the page cache.
constexpr ReadCosts kCachedDiskCosts{.scattered_gap_bytes = 4 * kKiB,
                                     .break_even_gap_bytes = 20 * kKiB,
                                     // A scattered read costs about as much as 16 blocks in a row.
                                     .refetch_matters_from_one_block_in = 64,
                                     // A copy from the page cache should stay in the core's own.
                                     .batch_bytes = 256 * kKiB,
                                     .counting_batch_bytes = 256 * kKiB,
                                     .waiting_threads = 1,
                                     .uses_page_cache = true};

}  // namespace ladle
