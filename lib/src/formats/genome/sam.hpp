#pragma once

#include "formats/record_format.hpp"

// What BAM shares with SAM, of which it is the binary form.

namespace ladle {

/// The eleven fields that every alignment has.
std::vector<std::string> sam_names(std::string_view row, const Layout& layout);

/// What a line of the header says of a reference or a read group.
std::string sam_definition_in(std::string_view line);

// Bits of FLAG.
constexpr unsigned kIsPaired = 0x1;
/// An alignment that is unmapped, secondary or supplementary adds nothing to a coverage.
constexpr unsigned kAddsNoCoverage = 0x4 | 0x100 | 0x800;

/// The alignments in so many bytes after the header tell whether a file has pairs.
constexpr size_t kBytesThatShowPairs = 16 * kKiB;

/// The FLAG of the alignment that begins `text`. Empty if its line, or `text`, ends before FLAG
/// does.
std::optional<unsigned> flags_of_line(std::string_view text, const Layout& layout);

/// Whether those columns keep the alignments of each template together.
bool is_template_key(const std::vector<std::string>& columns);

/// No longer @HD line is rewritten; a real one has some 30 bytes.
constexpr size_t kLongestSamFirstLine = 64 * kKiB;
/// A header's first line, without any claim that the records are sorted or grouped.
std::string unsorted_first_line(std::string_view line, const Layout& layout);

/// Throws InputError at a paired alignment, unless the selection keeps it with its mate. It is for
/// calls that make no scan: --probe, and a fetch by an index of release 0.1.0. `flags_of` gets a
/// record's first bytes.
std::unique_ptr<RecordAudit> make_mate_audit(const AuditSetting& setting,
                                             unsigned (*flags_of)(std::string_view start));

}  // namespace ladle
