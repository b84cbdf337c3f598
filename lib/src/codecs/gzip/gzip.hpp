#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "codecs/decoding_chain.hpp"

namespace ladle {

bool is_gzip(PeekStream& head);
std::unique_ptr<Decoder> make_gzip_decoder(const RestartPoint& start, bool finds_restarts);
/// Slower than ISA-L, but it stops after every deflate block, and so finds restart points.
std::unique_ptr<Decoder> make_zlib_decoder();

// BGZF is gzip in members of at most 64 KiB, each of which states its own size, so that they can be
// found without being decoded. An empty member marks the end.

/// Without the further subfields that a header may have.
constexpr size_t kBgzfHeaderBytes = 18;

/// How many bytes `bgzf_block_size` needs, as far as these tell.
size_t bgzf_header_size(std::string_view start);
/// The size of the block that starts with these bytes, if it is one.
std::optional<size_t> bgzf_block_size(std::string_view header);
/// The same for the block that is next in a stream.
std::optional<size_t> bgzf_block_size(PeekStream& stored);

/// Appends `bytes` to `out` as blocks. No bytes give the end block.
void append_bgzf_blocks(std::string_view bytes, std::string& out);

/// Decodes on several threads. Ordinary gzip members may follow the end block.
std::unique_ptr<ByteStream> make_bgzf_stream(std::unique_ptr<PeekStream> stored,
                                             const Decoding& decoding, Context& context);

}  // namespace ladle
