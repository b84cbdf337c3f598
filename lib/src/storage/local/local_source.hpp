#pragma once

#include "storage/byte_source.hpp"

// The files, devices and pipes of this machine.

namespace ladle {

/// The ranges of a file that is no input, such as an index.
std::unique_ptr<RangeReader> ranges_of(File file, IoBackend backend, Context& context);

/// The contents of a scratch file, under the name of the input that they were copied from.
std::unique_ptr<ByteSource> scratch_source(File scratch, const InputOptions& options,
                                           std::string name, Context& context);

/// `open` gives its descriptor once its turn has come.
std::unique_ptr<ByteSource> pipe_source(std::string name, std::filesystem::path location,
                                        std::function<File()> open, Context& context);

/// Measured on a cold SSD and in the page cache.
constexpr ReadCosts kCachedDiskCosts{.scattered_gap_bytes = 4 * kKiB,
                                     .break_even_gap_bytes = 20 * kKiB,
                                     // A scattered read costs about as much as 16 blocks in a row.
                                     .refetch_matters_from_one_block_in = 64,
                                     // A copy from the page cache should stay in the core's own.
                                     .batch_bytes = 256 * kKiB,
                                     .counting_batch_bytes = 256 * kKiB,
                                     .waiting_threads = 1};

}  // namespace ladle
