#pragma once

#include "parquet/read/parquet_file.hpp"
#include "parquet/table.hpp"

namespace ladle::parquet {

using ColumnTest = std::function<bool(const std::string& name)>;

/// Reads the categories of the given kind in the wanted columns, from the dictionaries of the
/// file's first row group that has rows.
std::vector<CategoryList> read_categories(const ParquetFile& file, const ColumnTest& is_wanted,
                                          CategoryKind kind);

}  // namespace ladle::parquet
