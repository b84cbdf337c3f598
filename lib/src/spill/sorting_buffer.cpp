#include "spill/sorting_buffer.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <bit>

namespace ladle {

void sort_in_memory(std::span<uint64_t> keys) {
  hwy::Sorter()(keys.data(), keys.size(), hwy::SortAscending());
}

void sort_in_memory(std::span<WideKey> keys, Context& context) {
  if (std::is_sorted(keys.begin(), keys.end())) return;
  const uint64_t expected = keys.size() * std::bit_width(keys.size());
  uint64_t comparisons = 0;
  std::sort(keys.begin(), keys.end(), [&](const WideKey& a, const WideKey& b) {
    if (++comparisons % kMiB == 0) context.progress("sorting", comparisons, expected);
    return a < b;
  });
}

}  // namespace ladle
