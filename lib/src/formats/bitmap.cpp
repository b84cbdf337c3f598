#include "formats/bitmap.hpp"

// Dispatched because the baseline instruction set has no population count.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/bitmap.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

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
  size_t passed = 0;  // The set bits before those that are left in `word`.
  for (uint32_t& rank : ranks) {
    for (size_t here = hwy::PopCount(word); passed + here <= rank; here = hwy::PopCount(word)) {
      passed += here;
      word = bitmap[++index];
    }
    for (; passed < rank; ++passed) word &= word - 1;
    rank = static_cast<uint32_t>(index * 64 + hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
  }
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ladle {

HWY_EXPORT(count_kernel);
HWY_EXPORT(select_kernel);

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
  return HWY_DYNAMIC_DISPATCH(count_kernel)(words);
}

void select_bits(const uint64_t* bitmap, std::span<uint32_t> ranks) {
  HWY_DYNAMIC_DISPATCH(select_kernel)(bitmap, ranks);
}

}  // namespace ladle
#endif
