#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "codecs/decoder.hpp"
#include "storage/byte_stream.hpp"
#include "storage/context.hpp"

namespace ladle {

struct Decoding;
class EncoderLinks;

/// All that is known of one kind of compression. A compressed file is a row of *members*: gzip's
/// members, zstd's frames, or the streams of bzip2 and xz.
///
/// It is a constant. A new one has a file, and a line in codecs.def.
struct Codec {
  /// Where decoding can begin, other than at the start.
  enum class Restarts { nowhere, at_frames, throughout };

  /// For messages.
  std::string_view name;
  /// By magic bytes. It consumes nothing, and waits for no more of a pipe than it must.
  bool (*detect)(PeekStream& head);
  /// With `finds_restarts`, the decoder stops at every place where one could later start.
  std::unique_ptr<Decoder> (*make_decoder)(const RestartPoint& start, bool finds_restarts);
  /// For a codec whose members can be found without decoding them.
  std::unique_ptr<ByteStream> (*decode_in_parallel)(std::unique_ptr<PeekStream> stored,
                                                    const Decoding& decoding,
                                                    Context& context) = nullptr;
  /// Where in `stored` the first member seems to begin, or npos. With this, a file's members are
  /// decoded side by side. A wrong guess costs only time.
  size_t (*guess_member)(std::string_view stored) = nullptr;
  /// For a library that can use that many threads within one member, and that much memory. It may
  /// hold output back until it has had more input, or is asked with none.
  std::unique_ptr<Decoder> (*make_threaded_decoder)(unsigned threads, uint64_t memory) = nullptr;
  Restarts restarts = Restarts::nowhere;

  /// In lower case, such as ".zst .zstd". The suffix under one names an input's format, and with an
  /// encoder, an output of that name is compressed.
  std::string_view suffixes = {};
  void (*add_encoder)(EncoderLinks& links) = nullptr;
  /// Compresses up to EncoderLinks::kFrameBytes by themselves, so that threads can share a file.
  void (*append_member)(std::string_view bytes, std::string& out) = nullptr;
  /// What an encoder holds between calls, for each of its threads.
  size_t encoder_bytes = 0;
};

/// For `make_decoder`, if the decoder always starts at a member.
template <class Kind>
std::unique_ptr<Decoder> decoder_of(const RestartPoint& /*start*/, bool /*finds_restarts*/) {
  return std::make_unique<Kind>();
}

/// For `guess_member`: the first place with that magic whose first `length` bytes pass the test.
size_t find_magic(std::string_view stored, std::string_view magic, size_t length,
                  bool (*is_likely)(std::string_view start));

#define LADLE_CODEC(codec) extern const Codec codec;
#include "codecs/codecs.def"
#undef LADLE_CODEC

/// Null for plain bytes. Consumes nothing.
const Codec* detect_codec(PeekStream& head);

/// The codec of that name's suffix, in any letter case; null if there is none.
const Codec* codec_of_suffix(const std::filesystem::path& path);
/// The same, if it has an encoder.
const Codec* codec_to_write(const std::filesystem::path& path);

[[noreturn]] void throw_truncated(std::string_view name, const Codec& codec, uint64_t offset);
[[noreturn]] void throw_corrupt(std::string_view name, const Codec& codec, uint64_t offset,
                                std::string_view detail);

}  // namespace ladle
