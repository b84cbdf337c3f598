#include <isa-l/igzip_lib.h>
#include <boost/iostreams/filter/zlib.hpp>

#include "codecs/encoder_links.hpp"
#include "codecs/gzip/gzip.hpp"

namespace ladle {
namespace {

class GzipDecoder final : public Decoder {
 public:
  void begin() override {
    isal_inflate_init(&state_);
    isal_gzip_header_init(&header_);
    in_header_ = true;
    is_resumed_ = false;
  }

  /// Resumes inside a member. The decoder cannot check that member's CRC.
  void resume(const RestartPoint& point) {
    isal_inflate_init(&state_);
    isal_inflate_set_dict(&state_,
                          reinterpret_cast<uint8_t*>(const_cast<char*>(point.window.data())),
                          static_cast<uint32_t>(point.window.size()));
    state_.read_in = point.bits;
    state_.read_in_length = point.bit_count;
    state_.crc_flag = ISAL_GZIP_NO_HDR_VER;  // So that it reads past the trailer.
    in_header_ = false;
    is_resumed_ = true;
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    state_.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(in.data()));
    state_.avail_in = static_cast<uint32_t>(in.size());
    state_.next_out = reinterpret_cast<uint8_t*>(out.data());
    state_.avail_out = static_cast<uint32_t>(out.size());
    if (in_header_) read_header();
    const int result = in_header_ ? ISAL_DECOMP_OK : isal_inflate(&state_);
    in.remove_prefix(in.size() - state_.avail_in);
    out = out.last(state_.avail_out);
    if (result == ISAL_INCORRECT_CHECKSUM && is_resumed_) return true;
    if (result == ISAL_INCORRECT_CHECKSUM) throw CorruptData("wrong CRC or length");
    if (result != ISAL_DECOMP_OK) throw CorruptData("invalid deflate block");
    return state_.block_state == ISAL_BLOCK_FINISH;
  }

 private:
  /// isal_inflate could read the header too, but it forgets the header's flags if the header is
  /// split across two buffers.
  void read_header() {
    const int result = isal_read_gzip_header(&state_, &header_);
    if (result == ISAL_END_INPUT) return;
    // A wrong CRC of the header, which is optional, is accepted. The data has a CRC of its own.
    if (result != ISAL_DECOMP_OK && result != ISAL_INCORRECT_CHECKSUM) {
      throw CorruptData("no gzip header");
    }
    in_header_ = false;
    state_.block_state = ISAL_BLOCK_NEW_HDR;
    state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
  }

  inflate_state state_{};
  isal_gzip_header header_{};
  bool in_header_ = true;
  bool is_resumed_ = false;
};

void add_gzip_encoder(EncoderLinks& links) {
  namespace bio = boost::iostreams;
  constexpr int kWindowBitsForGzip =
      15 + 16;  // With 16 more, zlib writes gzip's header and trailer.
  const bio::zlib_params settings(bio::zlib::best_speed, bio::zlib::deflated, kWindowBitsForGzip);
  links.add(bio::zlib_compressor(settings, EncoderLinks::kBufferBytes));
}

/// A likely header has no reserved flag set, and its XFL byte, which gives the level of
/// compression, is 0, 2 or 4.
size_t guess_member(std::string_view stored) {
  return find_magic(stored, "\x1F\x8B\x08", 9, [](std::string_view start) {
    return (start[3] & 0xE0) == 0 && (start[8] == 0 || start[8] == 2 || start[8] == 4);
  });
}

}  // namespace

bool is_gzip(PeekStream& head) {
  constexpr char kDeflate = 8;
  if (!head.starts_with("\x1F\x8B")) return false;
  const std::string_view start = head.peek(3);
  return start.size() == 2 || start[2] == kDeflate;
}

std::unique_ptr<Decoder> make_gzip_decoder(const RestartPoint& start, bool finds_restarts) {
  if (finds_restarts) return make_zlib_decoder();
  auto decoder = std::make_unique<GzipDecoder>();
  if (start.is_inside_member) decoder->resume(start);
  return decoder;
}

// No suffix chooses this encoder. A .gz output is written as BGZF, which the standard tools can
// read too, and which allows random access.
constexpr Codec kGzip{.name = "gzip",
                      .detect = is_gzip,
                      .make_decoder = make_gzip_decoder,
                      .guess_member = guess_member,
                      .restarts = Codec::Restarts::throughout,
                      .add_encoder = add_gzip_encoder,
                      .encoder_bytes = kMiB};

}  // namespace ladle
