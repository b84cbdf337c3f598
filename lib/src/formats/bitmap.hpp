#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "base/units.hpp"

// Bit i of a bitmap is bit i % 64 of its word i / 64.

namespace ladle {

inline void set_bit(uint64_t* bitmap, size_t at) {
  bitmap[at / 64] |= uint64_t{1} << at % 64;
}

inline void clear_bit(uint64_t* bitmap, size_t at) {
  bitmap[at / 64] &= ~(uint64_t{1} << at % 64);
}

void clear_bits(uint64_t* bitmap, size_t from, size_t to);

/// Returns the number of set bits in `words`.
size_t count_bits(std::span<const uint64_t> words);

/// Replaces each rank in `ranks` with the offset of the set bit that has that rank. The first set
/// bit has rank 0. The ranks must be in ascending order.
void select_bits(const uint64_t* bitmap, std::span<uint32_t> ranks);

/// `list_bits` takes a range of at most kBitsToList bits. It may overwrite up to kListingSlack
/// entries past the end of its result.
constexpr size_t kBitsToList = 8 * kKiB;
constexpr size_t kListingSlack = 2;

/// Writes the offsets of the set bits in [from, to) to `places`, and returns their number. The
/// range must not be empty.
size_t list_bits(const uint64_t* bitmap, size_t from, size_t to, uint32_t* places);

/// Returns the offset of the last set bit before `to`. Such a bit must exist.
inline size_t find_last_bit(const uint64_t* bitmap, size_t to) {
  size_t index = (to - 1) / 64;
  uint64_t word = bitmap[index] & low_bits(to - index * 64);
  while (word == 0) word = bitmap[--index];
  return index * 64 + 63 - static_cast<size_t>(std::countl_zero(word));
}

/// Returns the offset of the first set bit in [from, to), or `to` if there is none.
inline size_t find_bit(const uint64_t* bitmap, size_t from, size_t to) {
  for (; from < to; from = round_down(from, 64) + 64) {
    const uint64_t rest = bitmap[from / 64] >> from % 64;
    if (rest != 0) return std::min(from + static_cast<size_t>(std::countr_zero(rest)), to);
  }
  return to;
}

}  // namespace ladle
