#pragma once

#include <memory>

#include "codecs/decoder.hpp"

namespace ladle {

/// Slower than ISA-L, but it stops after every deflate block, and so finds restart points.
std::unique_ptr<Decoder> make_zlib_decoder();

}  // namespace ladle
