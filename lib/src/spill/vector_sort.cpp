// The sort is compiled from Highway's headers, and not linked: see base/vector_dispatch.hpp.

#include "spill/vector_sort.hpp"

#include <algorithm>
#include <array>
#include <cstring>

// Without this, newer versions of Highway would call their library for the seed of the pivots.
#define VQSORT_ONLY_STATIC 1

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spill/vector_sort.cpp"
#include <hwy/foreach_target.h>
// These must follow the line above.
#include <hwy/contrib/sort/traits-inl.h>
#include <hwy/contrib/sort/vqsort-inl.h>

#include "base/vector_dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace ladle::HWY_NAMESPACE {

void sort_kernel(std::span<uint64_t> values) {
#if HWY_TARGET <= HWY_AVX2  // Narrower vectors hold two words, which gains nothing.
  namespace hn = hwy::HWY_NAMESPACE;
  using Ascending = hn::detail::TraitsLane<hn::detail::OrderAscending<uint64_t>>;
  HWY_ALIGN std::array<uint64_t, 4 * kKiB / sizeof(uint64_t)> workspace;
  hn::Sort(hn::SortTag<uint64_t>(), hn::detail::SharedTraits<Ascending>(), values.data(),
           values.size(), workspace.data());
#else
  std::sort(values.begin(), values.end());
#endif
}

}  // namespace ladle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#if HWY_MAJOR == 1 && HWY_MINOR == 0 && HWY_PATCH <= 3
/// The only function that these headers need from Highway's library. It seeds the choice of pivots.
void hwy::Sorter::Fill24Bytes(const void* seed_heap, size_t seed_num, void* bytes) {
  const std::array<uint64_t, 3> seed = {reinterpret_cast<uintptr_t>(seed_heap), seed_num,
                                        0x9E3779B97F4A7C15};
  std::memcpy(bytes, seed.data(), sizeof seed);
}
#endif

namespace ladle {

void vector_sort(std::span<uint64_t> values) {
  if (values.empty()) return;  // A debug build of Highway asserts on an empty range.
  LADLE_DISPATCH(sort_kernel)(values);
}

}  // namespace ladle
#endif
