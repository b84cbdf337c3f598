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
  /// With this, a codec that can decodes ahead on so many threads. Without, none decodes more than
  /// is read.
  std::optional<unsigned> threads_ahead = {};
  /// Whether the stored bytes never keep a reader waiting, and will all be read.
  bool is_whole_file = false;
  /// Where in the file the stored bytes begin.
  RestartPoint start = {};
  /// May be null.
  RestartLog* log = nullptr;
  /// May be null. It is set to the memory that the decoder has reserved.
  uint64_t* window_bytes = nullptr;
};

/// The one place where stored bytes become plain ones, for a file's head, a scan and a span alike:
/// a Boost.Iostreams chain of the source, a decompressor and a transcoder, each only if it is
/// needed. Wide text becomes UTF-8 without a byte-order mark. A truncated or corrupt input throws
/// InputError; it never just ends early.
std::unique_ptr<PeekStream> decode(std::unique_ptr<PeekStream> stored, const Decoding& decoding,
                                   Context& context);

}  // namespace ladle
