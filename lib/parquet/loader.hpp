#pragma once

#include <string>

#include "parquet/library.hpp"

namespace ladle::parquet {

/// Loads the module at the first call, for good. If it cannot, it throws InputError, which names
/// that input and says how to get Parquet. Thread-safe.
const Library& load_library(const std::string& input_name);

}  // namespace ladle::parquet
