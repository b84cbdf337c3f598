#pragma once

#include "storage/byte_source.hpp"

// Objects behind http, https and s3 URLs.

namespace ladle {

std::unique_ptr<ByteSource> open_remote_source(const std::filesystem::path& location,
                                               const InputOptions& options, Context& context);

/// Opens a file that is read from its end, as an index is. Null if it does not exist, or is not to
/// be had. Meanwhile `owner`, which it is to be held against, gets its version ready. Throws
/// InputError if its server cannot give ranges.
std::unique_ptr<ByteSource> look_for_remote(const std::filesystem::path& location,
                                            const ByteSource& owner, const InputOptions& options,
                                            Context& context);

}  // namespace ladle
