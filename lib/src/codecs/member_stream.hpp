#pragma once

#include <memory>

#include "codecs/decoding_chain.hpp"

namespace ladle {

/// Decodes the members of a whole file side by side, for a codec that can guess where they begin.
///
/// One decoder starts, and learns how large the members are. From then on the stored bytes are cut
/// where a member seems to begin, and threads decode those stretches. The guesses are checked in
/// order: a stretch counts only if it, and the one before, ended between members. Any other is
/// decoded again in its turn, so it gives or refuses just what a single decoder would.
std::unique_ptr<ByteStream> make_member_stream(std::unique_ptr<PeekStream> stored,
                                               const Decoding& decoding, Context& context);

}  // namespace ladle
