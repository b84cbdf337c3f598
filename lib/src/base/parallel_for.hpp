#pragma once

#include <functional>

#include "base/units.hpp"

namespace ladle {

/// Runs `task(0)` to `task(tasks - 1)` on up to `threads` threads, the caller's among them.
/// After an exception no further task starts, and the first exception is rethrown.
void parallel_for(unsigned threads, size_t tasks, const std::function<void(size_t)>& task);

}  // namespace ladle
