#pragma once

#include "jobs/planner.hpp"

namespace ladle {

constexpr const char* kOneOutputEach = "--paired needs one -o for each input";

/// The arguments of a sample job. Both running and explaining take this form.
struct SampleRequest {
  const Inputs& inputs;
  const SampleOptions& options;
  /// One output, or one for each mate. A request that is only explained may have none.
  std::vector<Output> outputs;
  bool paired = false;

  /// 1 without pairing.
  size_t mates() const { return paired ? inputs.size() : 1; }

  /// Throws UsageError, with the reason, for any error that shows without reading the inputs.
  void check() const;

  Intent intent() const;

  /// Returns a mate's output, followed by its --rest output if there is one.
  std::vector<Output> outputs_of(size_t mate) const;
};

ReadPreferences preferences_of(const SampleOptions& options);

/// Returns the sample options for a shuffle, which is a sample of all records in random order. The
/// options use a fraction of 1, which needs no count in advance.
SampleOptions everything_shuffled(const ShuffleOptions& options);

}  // namespace ladle
