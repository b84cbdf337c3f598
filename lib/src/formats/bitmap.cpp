#include "formats/bitmap.hpp"

// These kernels are compiled for each instruction set, because the baseline instruction set has no
// population count.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/bitmap.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "base/vector_dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

size_t count_kernel(std::span<const uint64_t> words) {
  size_t count = 0;
  HWY_UNROLL(8)
  for (const uint64_t word : words) count += hwy::PopCount(word);
  return count;
}

void select_kernel(const uint64_t* bitmap, std::span<uint32_t> ranks) {
  size_t index = 0;
  uint64_t word = bitmap[0];
  size_t passed = 0;  // The number of set bits before the bits left in `word`.
  for (uint32_t& rank : ranks) {
    for (size_t here = hwy::PopCount(word); passed + here <= rank; here = hwy::PopCount(word)) {
      passed += here;
      word = bitmap[++index];
    }
    for (; passed < rank; ++passed) word &= word - 1;
    rank = static_cast<uint32_t>(index * 64 + hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
  }
}

/// Most words have zero, one or two bits set, and a branch on that number could not be predicted.
/// So the loop always writes two offsets at a time, and then discards the surplus.
size_t list_kernel(const uint64_t* bitmap, size_t from, size_t to, uint32_t* places) {
  uint32_t* next = places;
  const auto list_word = [&](size_t index, uint64_t word) {
    uint32_t* const end = next + hwy::PopCount(word);
    do {
      for (size_t i = 0; i < 2; ++i, word &= word - 1) {
        *next++ = static_cast<uint32_t>(index * 64) + static_cast<uint32_t>(std::countr_zero(word));
      }
    } while (word != 0);
    next = end;
  };
  const size_t last = (to - 1) / 64;
  uint64_t wanted = ~low_bits(from % 64);
  for (size_t index = from / 64; index < last; ++index, wanted = ~uint64_t{0}) {
    list_word(index, bitmap[index] & wanted);
  }
  list_word(last, bitmap[last] & wanted & low_bits(to - last * 64));
  return static_cast<size_t>(next - places);
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

void clear_bits(uint64_t* bitmap, size_t from, size_t to) {
  if (from >= to) return;
  const size_t first = from / 64;
  const size_t last = (to - 1) / 64;
  const uint64_t before = bitmap[first] & low_bits(from % 64);
  const uint64_t after = bitmap[last] & ~low_bits(to - last * 64);
  std::fill(bitmap + first, bitmap + last + 1, 0);
  bitmap[first] |= before;
  bitmap[last] |= after;
}

size_t count_bits(std::span<const uint64_t> words) {
  return LADLE_DISPATCH(count_kernel)(words);
}

size_t list_bits(const uint64_t* bitmap, size_t from, size_t to, uint32_t* places) {
  return LADLE_DISPATCH(list_kernel)(bitmap, from, to, places);
}

void select_bits(const uint64_t* bitmap, std::span<uint32_t> ranks) {
  LADLE_DISPATCH(select_kernel)(bitmap, ranks);
}

}  // namespace ladle
#endif
