#pragma once

#include "parquet/read/parquet_file.hpp"
#include "parquet/table.hpp"

namespace ladle::parquet {

using ColumnTest = std::function<bool(const std::string& name)>;

/// The categories of that kind in the wanted columns, from the dictionaries of the
/// file's first rows.
std::vector<CategoryList> read_categories(const ParquetFile& file, const ColumnTest& is_wanted,
                                          CategoryKind kind);

}  // namespace ladle::parquet
