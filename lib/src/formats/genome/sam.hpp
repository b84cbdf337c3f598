#pragma once

#include "formats/record_format.hpp"

// Code shared by SAM and its binary form, BAM.

namespace ladle {

/// Returns the names of the eleven fields that every alignment has.
std::vector<std::string> sam_names(std::string_view row, const Layout& layout);

/// Returns the definition of a reference or a read group in a header line. Returns an empty string
/// for any other line.
std::string sam_definition_in(std::string_view line);

// Bits of FLAG.
constexpr unsigned kIsPaired = 0x1;
/// An alignment that is unmapped, secondary or supplementary adds nothing to a coverage.
constexpr unsigned kAddsNoCoverage = 0x4 | 0x100 | 0x800;

/// This many bytes of alignments after the header are examined to set Layout::has_pairs.
constexpr size_t kBytesThatShowPairs = 16 * kKiB;

/// Returns the FLAG of the alignment that begins `text`. Returns nullopt if the line or `text` ends
/// before the FLAG field is complete.
std::optional<unsigned> flags_of_line(std::string_view text, const Layout& layout);

/// Whether a key made of `columns` keeps the alignments of each template together.
bool is_template_key(const std::vector<std::string>& columns);

/// At most this many bytes of the @HD line are rewritten. A real @HD line has about 30 bytes.
constexpr size_t kLongestSamFirstLine = 64 * kKiB;
/// Returns a header's first line without any claim that the records are sorted or grouped.
std::string unsorted_first_line(std::string_view line, const Layout& layout);

/// The audit throws InputError at a paired alignment, unless the selection keeps mates together. It
/// is needed for jobs that do not scan the input: --probe, and a fetch that uses an index of
/// release 0.1.0. `flags_of` is called with the first bytes of each record.
std::unique_ptr<RecordAudit> make_mate_audit(const AuditSetting& setting,
                                             unsigned (*flags_of)(std::string_view start));

}  // namespace ladle
