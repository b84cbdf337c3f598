#pragma once

#include "formats/record_format.hpp"

// What BAM shares with SAM, of which it is the binary form.

namespace ladle {

/// The eleven fields that every alignment has.
std::vector<std::string> sam_names(std::string_view row, const Layout& layout);

/// The references and the read groups of a header's text.
void pass_sam_definitions(PeekStream& text, const Layout& layout, const ByteConsumer& out);

/// No longer @HD line is rewritten; a real one has some 30 bytes.
constexpr size_t kLongestSamFirstLine = 64 * kKiB;
/// A header's first line, without any claim that the records are sorted or grouped.
std::string unsorted_first_line(std::string_view line, const Layout& layout);

/// The note that an alignment with these flags earns if the selection may part it from its mate;
/// else empty.
std::string_view parted_mates_note(unsigned flags);
bool keeps_mates_together(const Cohesion& cohesion);

}  // namespace ladle
