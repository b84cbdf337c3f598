#pragma once

#include <atomic>
#include <functional>

#include "storage/byte_source.hpp"

namespace ladle {

/// Opens the stream of a source that is read once. The stream adds the bytes that it reads to
/// `offset`. It records all of them as a scan, since not even the head will be read again.
using StreamOpener =
    std::function<std::unique_ptr<ByteStream>(std::atomic<uint64_t>& offset, Context& context)>;

/// Returns a source that can be read only once, from start to end, such as a pipe, a terminal or a
/// download. `open` is not called until the source is about to be read.
std::unique_ptr<ByteSource> once_source(std::string name, std::filesystem::path location,
                                        StreamOpener open);

}  // namespace ladle
