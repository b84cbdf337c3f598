#pragma once

#include "binding.hpp"
#include "ladle/ladle.hpp"

// Converts keyword arguments to options. The Python package has already checked their names. Each
// value is parsed from its text, as on the command line. None keeps the default.

namespace ladle::python {

/// Returns the options of a shuffle if `keywords` has the key "everything_shuffled".
SampleOptions sample_options(const nb::dict& keywords);
CountOptions count_options(const nb::dict& keywords);
InputOptions open_options(const nb::dict& keywords);
SplitOptions split_options(const nb::dict& keywords);
/// Each size is a count, or "rest".
std::vector<Part> parts_of(const Inputs& names, const std::vector<std::string>& sizes);
struct MixCall {
  std::vector<Source> sources;
  MixOptions options;
};
/// Each of `sources` is a path, a share and a dict of keywords.
MixCall mix_call(const nb::list& sources, const nb::dict& keywords);
PositionOptions position_options(const nb::dict& keywords);

}  // namespace ladle::python
