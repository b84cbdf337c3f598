#include <lzma.h>

#include <boost/iostreams/filter/lzma.hpp>
#include <new>

#include "codecs/codec.hpp"
#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

class XzDecoder final : public Decoder {
 public:
  XzDecoder() = default;
  /// This decoder works on blocks in parallel if they state their sizes, as those of `xz -T` do.
  XzDecoder(unsigned threads, uint64_t memory) : threads_(threads), memory_(memory) {}
  XzDecoder(const XzDecoder&) = delete;
  XzDecoder& operator=(const XzDecoder&) = delete;
  ~XzDecoder() override { lzma_end(&stream_); }

  void begin() override {
#if LZMA_VERSION_MAJOR > 5 || LZMA_VERSION_MINOR >= 4
    if (threads_ > 1) {
      lzma_mt setting{};
      setting.threads = threads_;
      setting.memlimit_threading = memory_;
      setting.memlimit_stop = UINT64_MAX;
      if (lzma_stream_decoder_mt(&stream_, &setting) == LZMA_OK) return;
    }
#endif
    if (lzma_stream_decoder(&stream_, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    stream_.next_in = reinterpret_cast<const uint8_t*>(in.data());
    stream_.avail_in = in.size();
    stream_.next_out = reinterpret_cast<uint8_t*>(out.data());
    stream_.avail_out = out.size();
    const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
    in.remove_prefix(in.size() - stream_.avail_in);
    out = out.last(stream_.avail_out);
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (result == LZMA_FORMAT_ERROR) throw CorruptData("no xz header");
    // LZMA_BUF_ERROR says only that there was no progress, which the caller sees for itself.
    if (result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR) {
      throw CorruptData("bad block");
    }
    return result == LZMA_STREAM_END;
  }

  uint64_t window_bytes() const override {
    return lzma_memusage(&stream_);
  }

 private:
  unsigned threads_ = 1;
  uint64_t memory_ = 0;
  lzma_stream stream_{};
};

std::unique_ptr<Decoder> make_threaded_decoder(unsigned threads, uint64_t memory) {
  return std::make_unique<XzDecoder>(threads, memory);
}

bool is_xz(PeekStream& head) {
  return head.starts_with("\xFD\x37zXZ");
}

constexpr uint32_t kPreset = 0;  // xz's default preset would need 94 MiB, whatever the budget.

void add_xz_encoder(EncoderLinks& links) {
  links.add(boost::iostreams::lzma_compressor(kPreset, EncoderLinks::kBufferBytes));
}

void append_xz_stream(std::string_view bytes, std::string& out) {
  size_t end = out.size();
  out.resize(end + lzma_stream_buffer_bound(bytes.size()));
  const lzma_ret result = lzma_easy_buffer_encode(
      kPreset, LZMA_CHECK_CRC32, nullptr, reinterpret_cast<const uint8_t*>(bytes.data()),
      bytes.size(), reinterpret_cast<uint8_t*>(out.data()), &end, out.size());
  if (result != LZMA_OK) throw std::bad_alloc();  // With that much room, nothing else can fail.
  out.resize(end);
}

}  // namespace

constexpr Codec kXz{.name = "xz",
                    .detect = is_xz,
                    .make_decoder = decoder_of<XzDecoder>,
                    .make_threaded_decoder = make_threaded_decoder,
                    .suffixes = ".xz",
                    .add_encoder = add_xz_encoder,
                    .append_member = append_xz_stream,
                    .encoder_bytes = 9 * kMiB};

}  // namespace ladle
