#pragma once

#include "storage/byte_source.hpp"

// Objects behind http, https and s3 URLs.

namespace ladle {

std::unique_ptr<ByteSource> open_remote_source(const std::filesystem::path& location,
                                               const InputOptions& options, Context& context);

/// Opens a file that is read from its end, such as an index. Returns null if the file does not
/// exist, or if access is denied. The file will be validated against `owner`, so `owner` starts to
/// fetch its fingerprint at the same time. Throws InputError if the server cannot serve ranges.
std::unique_ptr<ByteSource> look_for_remote(const std::filesystem::path& location,
                                            const ByteSource& owner, const InputOptions& options,
                                            Context& context);

}  // namespace ladle
