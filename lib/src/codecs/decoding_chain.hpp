#pragma once

#include <memory>
#include <optional>
#include <string>

#include "codecs/codec.hpp"
#include "codecs/transcoder.hpp"

namespace ladle {

struct Decoding {
  /// For messages.
  std::string name;
  /// Null unless the bytes are compressed.
  const Codec* codec = nullptr;
  /// Set if the text is UTF-16 or UTF-32.
  std::optional<WideEncoding> encoding = {};
  /// If this is set, a codec that is able to decode ahead does so on this many threads. Otherwise
  /// no codec decodes more than is read.
  std::optional<unsigned> threads_ahead = {};
  /// Whether the stored bytes are a file that will be read to its end, and that never makes a
  /// reader wait as a pipe can.
  bool is_whole_file = false;
  /// Where in the file the stored bytes begin.
  RestartPoint start = {};
  /// May be null.
  RestartLog* log = nullptr;
  /// May be null. It is set to the memory that the decoder has reserved.
  uint64_t* window_bytes = nullptr;
};

/// Decodes stored bytes into plain bytes. A file's head, a scan and a span all use this function.
/// It builds a Boost.Iostreams chain of the source, a decompressor and a transcoder, and leaves out
/// the filters that are not needed. UTF-16 and UTF-32 become UTF-8 without a byte-order mark. A
/// truncated or corrupt input throws InputError; it never just ends early.
std::unique_ptr<PeekStream> decode(std::unique_ptr<PeekStream> stored, const Decoding& decoding,
                                   Context& context);

}  // namespace ladle
