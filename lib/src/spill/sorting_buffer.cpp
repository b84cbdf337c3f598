#include "spill/sorting_buffer.hpp"

#include <hwy/contrib/sort/vqsort.h>

namespace ladle {

void sort_in_memory(std::span<uint64_t> keys) {
  hwy::Sorter()(keys.data(), keys.size(), hwy::SortAscending());
}

void sort_in_memory(std::span<WideKey> keys) {
  if (!std::is_sorted(keys.begin(), keys.end())) std::sort(keys.begin(), keys.end());
}

}  // namespace ladle
