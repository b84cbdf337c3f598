#pragma once

#include "ladle/ladle.hpp"

namespace ladle {

/// Throws UsageError, with the reason, if the options cannot combine. `mates` is 1 without pairing.
void check_sample_options(const SampleOptions& options, size_t mates);

void check_probe_options(const InputOptions& input, const ProbeOptions& options);

/// A shuffle is a sample of everything, in random order. As a fraction, that needs no count first.
SampleOptions everything_shuffled(const ShuffleOptions& options);

inline bool reads_columns(const SampleOptions& options) {
  return options.weight || options.group_by || options.key;
}

}  // namespace ladle
