#pragma once

#include <string>

#include "parquet/library.hpp"

namespace ladle::parquet {

/// Loads the module at the first call, and never unloads it. If loading fails, throws an InputError
/// that names the input and says how to get Parquet support. Thread-safe.
const Library& load_library(const std::string& input_name);

}  // namespace ladle::parquet
