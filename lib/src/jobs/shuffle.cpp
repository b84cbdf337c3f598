#include "jobs/sample_request.hpp"
#include "ladle/ladle.hpp"

namespace ladle {

SampleOptions everything_shuffled(const ShuffleOptions& options) {
  SampleOptions all;
  static_cast<InputOptions&>(all) = options;
  all.seed = options.seed;
  all.fraction = 1;
  all.shuffle = true;
  all.strategy = options.save_index ? Strategy::automatic : Strategy::stream;
  return all;
}

Report shuffle(const Inputs& inputs, const ShuffleOptions& options, const Output& output) {
  return sample(inputs, everything_shuffled(options), output);
}

Report shuffle_paired(const Inputs& mates, const ShuffleOptions& options,
                      const std::vector<Output>& outputs) {
  return sample_paired(mates, everything_shuffled(options), outputs);
}

}  // namespace ladle
