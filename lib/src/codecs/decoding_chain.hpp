#pragma once

#include <memory>
#include <string>

#include "codecs/codec.hpp"
#include "codecs/restart_point.hpp"
#include "codecs/transcoder.hpp"
#include "storage/context.hpp"

// Boost.Iostreams chains that turn stored bytes into plain ones. A truncated or corrupt input
// throws InputError; it never just ends early.

namespace ladle {

struct Decoding {
  Codec codec = Codec::none;
  /// For messages.
  std::string name;
  /// For BGZF.
  unsigned threads = 1;
  /// May be null.
  RestartLog* log = nullptr;
  /// How many bytes were decoded from what came before.
  uint64_t decoded_before = 0;
};

std::unique_ptr<ByteStream> decompress(std::unique_ptr<PeekStream> stored, const Decoding& decoding,
                                       Context& context);

/// UTF-8 without a byte-order mark.
std::unique_ptr<ByteStream> transcode(std::unique_ptr<PeekStream> wide, WideEncoding encoding,
                                      const std::string& name);

}  // namespace ladle
