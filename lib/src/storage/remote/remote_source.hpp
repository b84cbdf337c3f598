#pragma once

#include "storage/byte_source.hpp"

// Objects behind http, https and s3 URLs.

namespace ladle {

/// For a file that is read from its end, as an index is. Throws InputError if its server cannot
/// give ranges, and IoError as any input does.
std::unique_ptr<ByteSource> open_remote_from_end(const std::filesystem::path& location,
                                                 const InputOptions& options, Context& context);

/// The same for one that may well not exist. It is then null, as it is if it is not to be had.
/// Meanwhile `owner`, which it is to be held against, gets its version ready.
std::unique_ptr<ByteSource> look_for_remote(const std::filesystem::path& location,
                                            const ByteSource& owner, const InputOptions& options,
                                            Context& context);

}  // namespace ladle
