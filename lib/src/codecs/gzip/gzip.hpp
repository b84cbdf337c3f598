#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "codecs/decoding_chain.hpp"

namespace ladle {

bool is_gzip(PeekStream& head);
std::unique_ptr<Decoder> make_gzip_decoder(const RestartPoint& start, bool finds_restarts);
/// This decoder is slower than ISA-L, but stops after every deflate block, and so finds restart
/// points.
std::unique_ptr<Decoder> make_zlib_decoder();

// BGZF is gzip in members of at most 64 KiB, each of which states its own size, so that they can be
// found without being decoded. An empty member marks the end.

/// The size of a header that has no subfields other than the block's size.
constexpr size_t kBgzfHeaderBytes = 18;

/// Returns how many bytes `bgzf_block_size` needs, as far as `start` shows.
size_t bgzf_header_size(std::string_view start);
/// Returns the size of the block that starts with `header`, or nothing if it is not a BGZF block.
std::optional<size_t> bgzf_block_size(std::string_view header);
/// Returns the size of the next block in a stream, or nothing if no BGZF block follows.
std::optional<size_t> bgzf_block_size(PeekStream& stored);

/// Compresses `bytes` into blocks, and appends them to `out`. Empty `bytes` give the end block.
void append_bgzf_blocks(std::string_view bytes, std::string& out);

/// Decodes on several threads. Ordinary gzip members may follow the end block.
std::unique_ptr<ByteStream> make_bgzf_stream(std::unique_ptr<PeekStream> stored,
                                             const Decoding& decoding, Context& context);

}  // namespace ladle
