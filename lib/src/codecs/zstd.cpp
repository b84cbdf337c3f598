#include <zstd.h>
#include <zstd_errors.h>

#include <new>

#include "codecs/codec.hpp"
#include "codecs/encoder_links.hpp"

namespace ladle {
namespace {

constexpr std::string_view kFrameMagic = "\x28\xB5\x2F\xFD";

[[noreturn]] void throw_decoding_error(size_t result) {
  switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_dictionary_wrong:
      throw UndecodableData("needs a dictionary; pipe it in: zstd -dc -D DICTIONARY FILE | ladle");
    case ZSTD_error_memory_allocation:
      throw UndecodableData(
          "needs more memory for its window than the system gives; raise the process's limit, or "
          "recompress it without --long");
    case ZSTD_error_frameParameter_windowTooLarge:
      throw UndecodableData("has a window of more than 2 GiB, which no memory budget allows");
    default:
      throw CorruptData(ZSTD_getErrorName(result));
  }
}

class ZstdDecoder final : public Decoder {
 public:
  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  void begin() override { ZSTD_DCtx_reset(context_.get(), ZSTD_reset_session_only); }

  bool decode(std::string_view& in, std::span<char>& out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(context_.get(), &output, &input);
    if (ZSTD_isError(result) != 0) throw_decoding_error(result);
    in.remove_prefix(input.pos);
    out = out.subspan(output.pos);
    return result == 0;
  }

  uint64_t window_bytes() const override { return ZSTD_sizeof_DCtx(context_.get()); }

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

void append_zstd_frame(std::string_view bytes, std::string& out) {
  // A thread keeps these for its next frame, since fresh pages would cost a fifth of the time.
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  &ZSTD_freeCCtx);
  thread_local std::string frame;
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  frame.resize(std::max(frame.size(), ZSTD_compressBound(bytes.size())));
  const size_t size =
      ZSTD_compress2(context.get(), frame.data(), frame.size(), bytes.data(), bytes.size());
  if (ZSTD_isError(size) != 0) throw Error(std::string("zstd: ") + ZSTD_getErrorName(size));
  out.append(frame, 0, size);
}

bool is_zstd(PeekStream& head) {
  if (head.starts_with(kFrameMagic)) return true;
  // A file may open with a skippable frame, whose first byte is 0x50 to 0x5F.
  const std::string first(head.peek(1));
  return !first.empty() && (first[0] & 0xF0) == 0x50 && head.starts_with(first + "*M\x18");
}

size_t guess_frame(std::string_view stored) {
  constexpr char kReservedBit = 0x08;
  return find_magic(stored, kFrameMagic, 5,
                    [](std::string_view start) { return (start[4] & kReservedBit) == 0; });
}

void add_zstd_encoder(EncoderLinks& links) {
  links.add_frames(append_zstd_frame);
}

}  // namespace

constexpr Codec kZstd{.name = "zstd",
                      .detect = is_zstd,
                      .make_decoder = decoder_of<ZstdDecoder>,
                      .guess_member = guess_frame,
                      .restarts = Codec::Restarts::at_frames,
                      .suffixes = ".zst .zstd",
                      .add_encoder = add_zstd_encoder,
                      .append_member = append_zstd_frame,
                      .encoder_bytes = EncoderLinks::kFrameEncoderBytes};

}  // namespace ladle
