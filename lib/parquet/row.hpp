#pragma once

#include <string_view>

#include "base/varint.hpp"
#include "parquet/schema.hpp"

// The encoding of a Parquet row as a record. In this form a row is selected, shuffled and split
// like any other record, until a writer converts it to text or Parquet. The record holds the file's
// own levels and values, so no type loses information.
//
//   row    its slots, in the order of the leaves
//   slot   a varint 2s and a slice of s bytes; or a varint 2k + 1, for k leaves that were not read
//   slice  the row's entries of that leaf: one, or more in a list
//   entry  a byte for each of the repetition and the definition level, if the leaf has such levels;
//          then the value, unless it is null: its bytes, after their number if that varies

namespace ladle::parquet {

constexpr uint64_t slice_mark(uint64_t size) {
  return 2 * size;
}

constexpr uint64_t gap_mark(uint64_t leaves) {
  return 2 * leaves + 1;
}

/// `at` must point to the start of a slot that holds a slice.
inline const char* end_of_slot(const char* at) {
  const uint64_t mark = take_varint(at);
  return at + mark / 2;
}

/// Calls `visit` with the number and the slice of each leaf that was read. Stops when `visit`
/// returns false.
template <class Visit>
void for_each_slice(std::string_view row, Visit visit) {
  const char* at = row.data();
  for (size_t leaf = 0; at < row.data() + row.size();) {
    const uint64_t mark = take_varint(at);
    if (mark % 2 == 1) {
      leaf += mark / 2;
      continue;
    }
    if (!visit(leaf++, std::string_view(at, mark / 2))) return;
    at += mark / 2;
  }
}

/// Returns the slice of leaf `wanted`, or an empty view if that leaf was not read.
inline std::string_view slice_of(std::string_view row, size_t wanted) {
  std::string_view found;
  for_each_slice(row, [&](size_t leaf, std::string_view slice) {
    if (leaf == wanted) found = slice;
    return leaf < wanted;
  });
  return found;
}

struct Entry {
  uint8_t repetition = 0;
  uint8_t definition = 0;
  std::string_view value = {};

  bool has_value(const Leaf& leaf) const { return definition == leaf.highest_definition; }

  size_t size(const Leaf& leaf) const {
    const bool has_length = leaf.type.width == 0 && has_value(leaf);
    return (leaf.highest_repetition > 0 ? 1U : 0U) + (leaf.highest_definition > 0 ? 1U : 0U) +
           (has_length ? varint_size(value.size()) : 0) + value.size();
  }

  /// Writes the entry at `out`, and returns the end of what was written.
  char* put(const Leaf& leaf, char* out) const {
    if (leaf.highest_repetition > 0) *out++ = static_cast<char>(repetition);
    if (leaf.highest_definition > 0) *out++ = static_cast<char>(definition);
    if (!has_value(leaf)) return out;
    if (leaf.type.width == 0) out = put_varint(value.size(), out);
    return out + value.copy(out, value.size());
  }

  /// Removes the first entry from `slice` and returns it. `slice` must not be empty.
  static Entry take(const Leaf& leaf, std::string_view& slice) {
    const char* at = slice.data();
    Entry entry;
    if (leaf.highest_repetition > 0) entry.repetition = static_cast<uint8_t>(*at++);
    if (leaf.highest_definition > 0) entry.definition = static_cast<uint8_t>(*at++);
    if (entry.has_value(leaf)) {
      const size_t size = leaf.type.width > 0 ? leaf.type.width : take_varint(at);
      entry.value = {at, size};
      at += size;
    }
    slice.remove_prefix(static_cast<size_t>(at - slice.data()));
    return entry;
  }
};

}  // namespace ladle::parquet
