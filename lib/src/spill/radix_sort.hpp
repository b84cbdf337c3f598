#pragma once

#include <array>
#include <span>

#include "storage/context.hpp"

namespace ladle {

/// Sorts entries of 2 or 5 words on all threads, by their most significant differing bits first.
/// That takes about two passes for random words, and one more for each word that a run of entries
/// has in common. `spare` is scratch space, and must be as long as `entries`.
template <size_t Words>
void radix_sort(std::span<std::array<uint64_t, Words>> entries,
                std::span<std::array<uint64_t, Words>> spare, Context& context);

}  // namespace ladle
