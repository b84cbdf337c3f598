#pragma once

#include "jobs/planner.hpp"

namespace ladle {

constexpr const char* kOneOutputEach = "--paired needs one -o for each input";

/// A call for a sample, as both running and explaining take it.
struct SampleRequest {
  const Inputs& inputs;
  const SampleOptions& options;
  /// One, or one for each mate. A request that is only explained may have none.
  std::vector<Output> outputs;
  bool paired = false;

  /// 1 without pairing.
  size_t mates() const { return paired ? inputs.size() : 1; }

  /// Throws UsageError, with the reason, for whatever the call alone shows to be wrong.
  void check() const;

  Intent intent() const;

  /// The output of a mate, and then its rest.
  std::vector<Output> outputs_of(size_t mate) const;
};

ReadPreferences preferences_of(const SampleOptions& options);

/// A shuffle is a sample of everything, in random order. As a fraction, that needs no count first.
SampleOptions everything_shuffled(const ShuffleOptions& options);

}  // namespace ladle
