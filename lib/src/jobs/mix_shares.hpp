#pragma once

#include "ladle/ladle.hpp"

namespace ladle {

/// What each source of a mix is asked for: a number of records, a sum of sizes, or for passes a
/// percentage of its own records. The numbers add up to the mix's count or budget exactly. Throws
/// UsageError unless the shares fit the options and each other.
std::vector<Count> amounts_of_sources(const std::vector<Source>& sources,
                                      const MixOptions& options);

}  // namespace ladle
