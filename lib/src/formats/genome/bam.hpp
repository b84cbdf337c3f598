#pragma once

#include "formats/record_format.hpp"

// BAM, after section 4.2 of the SAM specification. Its numbers are little-endian.

namespace ladle::bam {

constexpr std::string_view kMagic = "BAM\x01";

/// An alignment begins with this, and goes on with its name, CIGAR, bases, qualities and tags.
struct FixedFields {
  /// Of all that follows it.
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

/// Zeros stand in for any bytes that `bytes` lacks.
template <class Value>
Value value_at_start(std::string_view bytes) {
  Value value{};
  bytes.copy(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

/// The next number of a header that is known to be whole.
uint32_t read_number(PeekStream& header);
/// Reads such a header up to its text.
uint32_t read_text_size(PeekStream& header);

/// A column's values are the text that SAM has for them, so a key selects alike in both.
std::unique_ptr<Column> make_column(const std::string& name, const ColumnSource& source);

}  // namespace ladle::bam
