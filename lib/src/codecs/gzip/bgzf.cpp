#include "codecs/gzip/gzip.hpp"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "codecs/encoder_links.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using namespace std::string_view_literals;

/// A gzip header with one extra subfield, "BC". The subfield's two-byte value, which gives the
/// block's size, follows this text.
constexpr std::string_view kHeader = "\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0"sv;
constexpr std::string_view kMagic = kHeader.substr(0, 4);
/// The offset of the subfields, which come after their total length. Each subfield has a two-byte
/// name, a length and a value.
constexpr size_t kSubfieldsAt = 12;
constexpr std::string_view kSizeSubfield = kHeader.substr(kSubfieldsAt);
constexpr size_t kTrailerBytes = 8;

size_t short_at(std::string_view bytes, size_t offset) {
  uint16_t value = 0;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

template <class Integer>
void append_integer(std::string& out, Integer value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void append_block(std::string_view bytes, std::string_view deflated, std::string& out) {
  out += kHeader;
  append_integer(out,
                 static_cast<uint16_t>(kBgzfHeaderBytes + deflated.size() + kTrailerBytes - 1));
  out += deflated;
  append_integer(out,
                 crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
  append_integer(out, static_cast<uint32_t>(bytes.size()));
}

bool is_bgzf(PeekStream& head) {
  return is_gzip(head) && bgzf_block_size(head);
}

void add_bgzf_encoder(EncoderLinks& links) {
  links.add_frames(append_bgzf_blocks);
}

}  // namespace

constexpr Codec kBgzf{.name = "BGZF",
                      .detect = is_bgzf,
                      .make_decoder = make_gzip_decoder,
                      .decode_in_parallel = make_bgzf_stream,
                      .restarts = Codec::Restarts::throughout,
                      .suffixes = ".gz .gzip .bgz .bgzf",
                      .add_encoder = add_bgzf_encoder,
                      .append_member = append_bgzf_blocks,
                      .encoder_bytes = EncoderLinks::kFrameEncoderBytes};

size_t bgzf_header_size(std::string_view start) {
  if (start.size() < kSubfieldsAt || !start.starts_with(kMagic)) return kBgzfHeaderBytes;
  return std::max(kSubfieldsAt + short_at(start, kSubfieldsAt - 2), kBgzfHeaderBytes);
}

std::optional<size_t> bgzf_block_size(std::string_view header) {
  const size_t end = bgzf_header_size(header);
  if (header.size() < end || !header.starts_with(kMagic)) return std::nullopt;
  for (size_t at = kSubfieldsAt; at + 6 <= end; at += 4 + short_at(header, at + 2)) {
    if (!header.substr(at).starts_with(kSizeSubfield)) continue;
    const size_t size = short_at(header, at + 4) + 1;
    return size > end + kTrailerBytes ? std::optional(size) : std::nullopt;
  }
  return std::nullopt;
}

std::optional<size_t> bgzf_block_size(PeekStream& stored) {
  return bgzf_block_size(stored.peek(bgzf_header_size(stored.peek(kBgzfHeaderBytes))));
}

void append_bgzf_blocks(std::string_view bytes, std::string& out) {
  // Readers compare the end block byte for byte.
  if (bytes.empty()) return append_block(""sv, "\x03\0"sv, out);
  constexpr size_t kBlockInput = 0xFF00;  // Fits in a block even if it does not shrink.
  const auto stream = std::make_unique<isal_zstream>();
  std::vector<uint8_t> workspace(ISAL_DEF_LVL3_DEFAULT);
  std::string deflated(64 * kKiB - kBgzfHeaderBytes - kTrailerBytes, '\0');
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, kBlockInput);
    bytes.remove_prefix(part.size());
    isal_deflate_stateless_init(stream.get());
    stream->level = 3;  // At levels 1 and 2, the bytes depend on the stream's address.
    stream->level_buf = workspace.data();
    stream->level_buf_size = static_cast<uint32_t>(workspace.size());
    stream->end_of_stream = 1;
    stream->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(part.data()));
    stream->avail_in = static_cast<uint32_t>(part.size());
    stream->next_out = reinterpret_cast<uint8_t*>(deflated.data());
    stream->avail_out = static_cast<uint32_t>(deflated.size());
    if (isal_deflate_stateless(stream.get()) != COMP_OK) throw Error("gzip compression failed");
    append_block(part, {deflated.data(), stream->total_out}, out);
  }
}

}  // namespace ladle
