#pragma once

#include "formats/parquet/table.hpp"
#include "readers/parquet/parquet_file.hpp"

namespace ladle::parquet {

/// The categories of that kind in the columns that `table` writes, from the dictionaries of the
/// file's first rows.
std::vector<CategoryList> read_categories(const ParquetFile& file, const Table& table,
                                          CategoryKind kind);

}  // namespace ladle::parquet
