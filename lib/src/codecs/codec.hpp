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

/// Describes one kind of compression. A compressed file is a sequence of *members*: gzip's members,
/// zstd's frames, or the streams of bzip2 and xz.
///
/// Each codec is a constant. A new codec needs a source file, and a line in codecs.def.
struct Codec {
  /// Where decoding can begin, other than at the start.
  enum class Restarts { nowhere, at_frames, throughout };

  /// For messages.
  std::string_view name;
  /// Recognises the codec by its magic bytes. It consumes nothing, and waits for no more bytes of a
  /// pipe than it needs.
  bool (*detect)(PeekStream& head);
  /// With `finds_restarts`, the decoder stops at every place where decoding could later be resumed.
  std::unique_ptr<Decoder> (*make_decoder)(const RestartPoint& start, bool finds_restarts);
  /// Set only for a codec whose members can be found without decoding them.
  std::unique_ptr<ByteStream> (*decode_in_parallel)(std::unique_ptr<PeekStream> stored,
                                                    const Decoding& decoding,
                                                    Context& context) = nullptr;
  /// Returns the offset in `stored` where the first member seems to begin, or npos. If this
  /// function is set, a file's members are decoded in parallel. A wrong guess costs only time.
  size_t (*guess_member)(std::string_view stored) = nullptr;
  /// Set only if the library can use several threads within one member. The decoder stays within
  /// `threads` and `memory`. It may hold back output until it gets more input, or is called with no
  /// input.
  std::unique_ptr<Decoder> (*make_threaded_decoder)(unsigned threads, uint64_t memory) = nullptr;
  Restarts restarts = Restarts::nowhere;

  /// The file suffixes in lower case, such as ".zst .zstd". In an input's name, the suffix before
  /// one of these gives the format. If the codec has an encoder, an output with such a suffix is
  /// compressed.
  std::string_view suffixes = {};
  void (*add_encoder)(EncoderLinks& links) = nullptr;
  /// Compresses up to EncoderLinks::kFrameBytes independently of other bytes, so that several
  /// threads can compress parts of one file. Null if a file must be one member.
  void (*append_member)(std::string_view bytes, std::string& out) = nullptr;
  /// The memory that an encoder holds between calls, for each of its threads.
  size_t encoder_bytes = 0;
};

/// A `make_decoder` for a decoder that always starts at the beginning of a member.
template <class Kind>
std::unique_ptr<Decoder> decoder_of(const RestartPoint& /*start*/, bool /*finds_restarts*/) {
  return std::make_unique<Kind>();
}

/// A helper for `guess_member`. Returns the first offset of `magic` at which the next `length`
/// bytes pass `is_likely`, or npos.
size_t find_magic(std::string_view stored, std::string_view magic, size_t length,
                  bool (*is_likely)(std::string_view start));

#define LADLE_CODEC(codec) extern const Codec codec;
#include "codecs/codecs.def"
#undef LADLE_CODEC

/// Returns null if the bytes are not compressed. Consumes nothing.
const Codec* detect_codec(PeekStream& head);

/// Returns the codec for the path's suffix, in any letter case, or null if there is none.
const Codec* codec_of_suffix(const std::filesystem::path& path);
/// Like `codec_of_suffix`, but also returns null if the codec has no encoder.
const Codec* codec_to_write(const std::filesystem::path& path);

[[noreturn]] void throw_truncated(std::string_view name, const Codec& codec, uint64_t offset);
[[noreturn]] void throw_corrupt(std::string_view name, const Codec& codec, uint64_t offset,
                                std::string_view detail);

}  // namespace ladle
