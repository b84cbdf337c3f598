#include <bzlib.h>

#include <algorithm>
#include <boost/iostreams/filter/bzip2.hpp>
#include <new>

#include "codecs/codec.hpp"
#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

constexpr std::string_view kBlock = "1AY&SY";

class Bzip2Decoder final : public Decoder {
 public:
  Bzip2Decoder() = default;
  Bzip2Decoder(const Bzip2Decoder&) = delete;
  Bzip2Decoder& operator=(const Bzip2Decoder&) = delete;
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  void begin() override {
    BZ2_bzDecompressEnd(&stream_);
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    stream_.next_in = const_cast<char*>(in.data());
    stream_.avail_in = static_cast<unsigned>(in.size());
    stream_.next_out = out.data();
    stream_.avail_out = static_cast<unsigned>(out.size());
    const int result = BZ2_bzDecompress(&stream_);
    in.remove_prefix(in.size() - stream_.avail_in);
    out = out.last(stream_.avail_out);
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result == BZ_DATA_ERROR_MAGIC) throw CorruptData("no bzip2 header");
    if (result < 0) throw CorruptData("bad block");
    return result == BZ_STREAM_END;
  }

  uint64_t window_bytes() const override { return 3'700'000; }  // For the largest blocks.

 private:
  bz_stream stream_{};
};

bool is_bzip2(PeekStream& head) {
  if (!head.starts_with("BZh")) return false;
  // Text could start with "BZh" too, so the magic number of a block or of the stream's end must
  // follow.
  constexpr std::string_view kStreamEnd = "\x17\x72\x45\x38\x50\x90";
  const std::string_view start = head.peek(10);
  const std::string_view magic = start.substr(std::min<size_t>(4, start.size()));
  return !magic.empty() && (kBlock.starts_with(magic) || kStreamEnd.starts_with(magic));
}

size_t guess_stream(std::string_view stored) {
  return find_magic(stored, "BZh", 10,
                    [](std::string_view start) { return start.ends_with(kBlock); });
}

void add_bzip2_encoder(EncoderLinks& links) {
  links.add(boost::iostreams::bzip2_compressor({}, EncoderLinks::kBufferBytes));
}

void append_bzip2_stream(std::string_view bytes, std::string& out) {
  constexpr int kBlockSize = divide_up(EncoderLinks::kFrameBytes, 100'000);
  const size_t start = out.size();
  auto size = static_cast<unsigned>(bytes.size() + bytes.size() / 100 + 601);  // bzlib's bound.
  out.resize(start + size);
  char* const source = const_cast<char*>(bytes.empty() ? "" : bytes.data());
  const int result = BZ2_bzBuffToBuffCompress(
      out.data() + start, &size, source, static_cast<unsigned>(bytes.size()), kBlockSize, 0, 0);
  if (result != BZ_OK) throw std::bad_alloc();  // With that much room, nothing else can fail.
  out.resize(start + size);
}

}  // namespace

constexpr Codec kBzip2{.name = "bzip2",
                       .detect = is_bzip2,
                       .make_decoder = decoder_of<Bzip2Decoder>,
                       .guess_member = guess_stream,
                       .suffixes = ".bz2",
                       .add_encoder = add_bzip2_encoder,
                       .append_member = append_bzip2_stream,
                       .encoder_bytes = 9 * kMiB};

}  // namespace ladle
