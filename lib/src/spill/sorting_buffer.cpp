#include "spill/sorting_buffer.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <bit>

namespace ladle {

void sort_in_memory(std::span<uint64_t> entries) {
  hwy::Sorter()(entries.data(), entries.size(), hwy::SortAscending());
}

void sort_in_memory(std::span<WideEntry> entries, Context& context) {
  if (std::is_sorted(entries.begin(), entries.end())) return;
  const uint64_t expected = entries.size() * std::bit_width(entries.size());
  uint64_t comparisons = 0;
  std::sort(entries.begin(), entries.end(), [&](const WideEntry& a, const WideEntry& b) {
    if (++comparisons % kMiB == 0) context.progress("sorting", comparisons, expected);
    return a < b;
  });
}

}  // namespace ladle
