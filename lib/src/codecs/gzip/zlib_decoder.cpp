#include <zlib.h>

#include <new>

#include "codecs/gzip/gzip.hpp"

namespace ladle {
namespace {

class ZlibDecoder final : public Decoder {
 public:
  ZlibDecoder() {
    constexpr int kGzipOnly = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipOnly) != Z_OK) throw std::bad_alloc();
  }
  ZlibDecoder(const ZlibDecoder&) = delete;
  ZlibDecoder& operator=(const ZlibDecoder&) = delete;
  ~ZlibDecoder() override { inflateEnd(&stream_); }

  void begin() override { inflateReset(&stream_); }

  bool decode(std::string_view& in, std::span<char>& out) override {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(in.data()));
    stream_.avail_in = static_cast<uInt>(in.size());
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    const int result = inflate(&stream_, Z_BLOCK);
    if (stream_.avail_in < in.size()) last_byte_ = stream_.next_in[-1];
    in.remove_prefix(in.size() - stream_.avail_in);
    out = out.last(stream_.avail_out);
    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
      throw CorruptData(stream_.msg != nullptr ? stream_.msg : "invalid deflate block");
    }
    return result == Z_STREAM_END;
  }

  bool is_between_blocks() const override {
    constexpr int kAtBlockEnd = 128;
    constexpr int kInLastBlock = 64;
    return (stream_.data_type & (kAtBlockEnd | kInLastBlock)) == kAtBlockEnd &&
           stream_.total_out > 0;
  }

  void save(RestartPoint& point) override {
    point.bit_count = static_cast<uint8_t>(stream_.data_type & 7);
    point.bits = static_cast<uint8_t>(last_byte_ >> (8 - point.bit_count));
    point.window.resize(size_t{1} << MAX_WBITS);
    uInt size = 0;
    inflateGetDictionary(&stream_, reinterpret_cast<Bytef*>(point.window.data()), &size);
    point.window.resize(size);
  }

 private:
  z_stream stream_{};
  uint8_t last_byte_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> make_zlib_decoder() {
  return std::make_unique<ZlibDecoder>();
}

}  // namespace ladle
