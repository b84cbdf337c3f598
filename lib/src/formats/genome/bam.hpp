#pragma once

#include "formats/record_format.hpp"

// BAM, as defined in section 4.2 of the SAM specification. Its numbers are little-endian.

namespace ladle::bam {

constexpr std::string_view kMagic = "BAM\x01";

/// An alignment begins with these fields. Its name, CIGAR, bases, qualities and tags follow.
struct FixedFields {
  /// The size of the rest of the alignment, after this field.
  uint32_t size;
  std::int32_t reference;
  std::int32_t position;
  uint8_t name_bytes;
  uint8_t mapping_quality;
  uint16_t bin;
  uint16_t cigar_operations;
  uint16_t flags;
  uint32_t bases;
  std::int32_t mate_reference;
  std::int32_t mate_position;
  std::int32_t template_length;
};
static_assert(sizeof(FixedFields) == 36);

/// Reads a Value from the start of `bytes`. If `bytes` is too short, the missing bytes are zero.
template <class Value>
Value value_at_start(std::string_view bytes) {
  Value value{};
  bytes.copy(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

/// Reads the next number from a header. The header must be known to be complete.
uint32_t read_number(PeekStream& header);
/// Reads a complete header up to the start of its text, and returns the size of that text.
uint32_t read_text_size(PeekStream& header);

/// The column's values are formatted as in SAM, so a key selects the same records in both formats.
std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source);

}  // namespace ladle::bam
