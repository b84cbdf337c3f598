#pragma once

#include <atomic>
#include <functional>

#include "storage/byte_source.hpp"

namespace ladle {

/// Its stream counts the bytes that it reads in `offset`, and records them as a scan: even its head
/// will not be read again.
using StreamOpener =
    std::function<std::unique_ptr<ByteStream>(std::atomic<uint64_t>& offset, Context& context)>;

/// A pipe, a terminal, a download or anything else that is read once, until it says that it has
/// ended. It is opened when its turn has come.
std::unique_ptr<ByteSource> once_source(std::string name, std::filesystem::path location,
                                        StreamOpener open);

}  // namespace ladle
