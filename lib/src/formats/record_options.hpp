#pragma once

#include "ladle/options.hpp"

namespace ladle {

/// Throws UsageError if the options about records contradict each other.
void check_record_options(const InputOptions& options);

}  // namespace ladle
