#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "codecs/decoder.hpp"
#include "storage/byte_stream.hpp"
#include "storage/context.hpp"

namespace ladle {

struct Decoding;
class EncoderLinks;

/// All that is known of one kind of compression. A compressed file is a row of *members*: gzip's
/// members, zstd's frames, or the streams of bzip2 and xz.
///
/// A codec has no state. A new one implements this class, and has a line in codecs.def.
class Codec {
 public:
  /// Where decoding can begin, other than at the start.
  enum class Restarts { nowhere, at_frames, throughout };

  struct Traits {
    /// For messages.
    std::string_view name;
    /// The outputs that it writes, in lower case.
    std::vector<std::string_view> suffixes = {};
    /// What an encoder holds between calls, for each of its threads.
    size_t encoder_bytes = 0;
    Restarts restarts = Restarts::nowhere;
  };

  explicit Codec(Traits traits) : traits_(std::move(traits)) {}
  virtual ~Codec() = default;

  const Traits& traits() const { return traits_; }
  std::string_view name() const { return traits_.name; }

  /// By magic bytes. It consumes nothing, and waits for no more of a pipe than it must.
  virtual bool detect(PeekStream& head) const = 0;

  /// With `finds_restarts`, the decoder stops at every place where one could later start.
  virtual std::unique_ptr<Decoder> make_decoder(const RestartPoint& start,
                                                bool finds_restarts) const = 0;

  /// A codec whose members can be found without decoding them takes over `stored`, and returns a
  /// stream that decodes on several threads.
  virtual std::unique_ptr<ByteStream> decode_in_parallel(std::unique_ptr<PeekStream>& /*stored*/,
                                                         const Decoding& /*decoding*/,
                                                         Context& /*context*/) const {
    return nullptr;
  }

  virtual void add_encoder(EncoderLinks& links) const = 0;

 private:
  Traits traits_;
};

#define LADLE_CODEC(codec) const Codec& codec();
#include "codecs/codecs.def"
#undef LADLE_CODEC

/// Null for plain bytes. Consumes nothing.
const Codec* detect_codec(PeekStream& head);

/// The codec that ladle writes for that name's suffix, in any letter case; null if there is none.
const Codec* codec_of_suffix(const std::filesystem::path& path);

[[noreturn]] void throw_truncated(std::string_view name, const Codec& codec, uint64_t offset);
[[noreturn]] void throw_corrupt(std::string_view name, const Codec& codec, uint64_t offset,
                                std::string_view detail);

}  // namespace ladle
