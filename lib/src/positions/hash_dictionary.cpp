#include "positions/hash_dictionary.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "random/philox.hpp"
#include "spill/vector_sort.hpp"

namespace ladle {

HashDictionary::HashDictionary(uint64_t capacity, uint64_t seed)
    : multiplier_(Words{seed, Purpose::dictionary}[0] | 1),
      shift_(static_cast<unsigned>(std::countl_zero(capacity | 1))),
      heads_(sizeof(uint32_t) << (64 - shift_)),
      links_(capacity * sizeof(uint32_t)),
      positions_(capacity * sizeof(uint64_t)) {
  std::fill_n(heads_.data(), heads_.size(), 0);
}

void HashDictionary::insert(const DrawBatch& batch, const OnStep& on_step) {
  constexpr size_t kLookAhead = 16;
  const auto heads = heads_.as<uint32_t>();
  const auto links = links_.as<uint32_t>();
  const auto positions = positions_.as<uint64_t>();
  const auto head_of = [&](uint64_t position) -> uint32_t& {
    return heads[position * multiplier_ >> shift_];
  };
  batch.generate([&](PositionBatch draws) {
    for (size_t i = 0; i < draws.size(); ++i) {
      if (i + kLookAhead < draws.size()) {
        __builtin_prefetch(&head_of(draws[i + kLookAhead]));
        const uint32_t soon = std::max(head_of(draws[i + kLookAhead / 2]), 1U) - 1;
        __builtin_prefetch(&positions[soon]);
        __builtin_prefetch(&links[soon]);
      }
      uint32_t& head = head_of(draws[i]);
      uint32_t link = head;
      while (link != 0 && positions[link - 1] != draws[i]) link = links[link - 1];
      if (link != 0) continue;
      positions[size_] = draws[i];
      links[size_] = head;
      head = ++size_;
    }
    on_step();
  });
}

SortedRun HashDictionary::sorted() && {
  const auto positions = positions_.as<uint64_t>().first(size_);
  vector_sort(positions);
  return {std::move(positions_), {positions}};
}

}  // namespace ladle
