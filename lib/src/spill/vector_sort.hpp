#pragma once

#include <span>

#include "base/units.hpp"

namespace ladle {

/// Sorts in place, with Highway's vectorised quicksort.
void vector_sort(std::span<uint64_t> values);

}  // namespace ladle
