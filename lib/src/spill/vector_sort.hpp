#pragma once

#include <span>

#include "base/units.hpp"

namespace ladle {

/// In place, by Highway's vectorised quicksort.
void vector_sort(std::span<uint64_t> values);

}  // namespace ladle
