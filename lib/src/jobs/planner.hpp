#pragma once

#include <string_view>

#include "readers/population.hpp"

namespace ladle {

/// How a sample reaches its records. It changes the cost, never the sample.
struct Plan {
  enum class Route {
    /// Count, or read the indexes; then read only what is selected.
    seek,
    /// The caller gave the count: one pass that keeps nothing.
    known_count,
    /// One pass that keeps every record that could end up in the sample.
    candidates,
    /// Every record is decided on as it comes, or by its columns: no count is needed.
    open_ended,
  };

  Route route = Route::seek;
  std::string_view reason;

  std::string_view strategy() const { return route == Route::seek ? "seek" : "stream"; }
};

/// Consults the population's indexes, unless the options ask for a single pass.
Plan plan_sample(Population& population, const SampleOptions& options);

/// What is left of the budget after rank tables, decoders and the threads' buffers.
struct MemoryShares {
  uint64_t choosing = 0;
  uint64_t shuffling = 0;
};

MemoryShares share_memory(const Context& context, const SampleOptions& options);

}  // namespace ladle
