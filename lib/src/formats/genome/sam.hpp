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

/// Makes a note if a selection may part paired alignments. `flags_of` gets a record's first bytes.
std::unique_ptr<RecordAudit> make_mate_audit(const AuditSetting& setting,
                                             unsigned (*flags_of)(std::string_view start));

}  // namespace ladle
