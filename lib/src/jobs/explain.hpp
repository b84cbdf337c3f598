#pragma once

#include <string>
#include <vector>

#include "ladle/ladle.hpp"

namespace ladle {

/// As the public `explain`, for a whole call. It refuses what a run would refuse before its scan,
/// and touches no output. `outputs` may be empty.
std::string explain_call(const Inputs& inputs, const SampleOptions& options,
                         const std::vector<Output>& outputs, bool paired);

}  // namespace ladle
