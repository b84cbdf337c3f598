#pragma once

#include <memory>
#include <string>

#include "io/codecs/codec.hpp"
#include "io/codecs/transcoder.hpp"

// Boost.Iostreams chains that turn stored bytes into plain ones. A truncated or corrupt input
// throws InputError; it never just ends early.

namespace ladle {

/// `name` is for messages. BGZF is decoded on up to `threads` threads.
std::unique_ptr<ByteStream> decompress(std::unique_ptr<PeekStream> stored, Codec codec,
                                       const std::string& name, Context& context, unsigned threads);

/// UTF-8 without a byte-order mark.
std::unique_ptr<ByteStream> transcode(std::unique_ptr<PeekStream> wide, WideEncoding encoding,
                                      const std::string& name);

}  // namespace ladle
