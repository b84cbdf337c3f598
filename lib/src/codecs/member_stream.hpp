#pragma once

#include <memory>

#include "codecs/decoding_chain.hpp"

namespace ladle {

/// Decodes the members of a whole file in parallel, for a codec that can guess where members begin.
///
/// A single decoder starts, and measures how large the members are. From then on, the stored bytes
/// are cut into *stretches* where a member seems to begin, and threads decode the stretches. The
/// guesses are checked in order: a stretch's output is used only if both that stretch and the
/// previous one ended between members. Any other stretch is decoded again serially. So the output
/// and the errors are exactly those of a single decoder.
std::unique_ptr<ByteStream> make_member_stream(std::unique_ptr<PeekStream> stored,
                                               const Decoding& decoding, Context& context);

}  // namespace ladle
