#pragma once

#include "formats/parquet/table.hpp"
#include "scan/input.hpp"

namespace ladle::parquet {

/// Gives `table` the categories of its chosen leaves, from the dictionaries of the file's first
/// rows.
void read_categories(const Input& input, Table& table);

}  // namespace ladle::parquet
