#pragma once

#include "binding.hpp"
#include "ladle/ladle.hpp"

// Keyword arguments as options. The package has checked their names. A value is read from its text,
// as the command's is, and None leaves the default.

namespace ladle::python {

/// Those of a shuffle if there is the key "everything_shuffled".
SampleOptions sample_options(const nb::dict& keywords);
CountOptions count_options(const nb::dict& keywords);
InputOptions open_options(const nb::dict& keywords);
SplitOptions split_options(const nb::dict& keywords);
PositionOptions position_options(const nb::dict& keywords);

}  // namespace ladle::python
