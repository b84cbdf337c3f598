#pragma once

#include <vector>

#include "parquet/read/row_recipe.hpp"

namespace ladle::parquet {

/// Returns all byte ranges that a scan of the recipe's leaves reads, in order. Returns none if they
/// are too large to prefetch before the file's turn.
std::vector<Extent> extents_of_short_scan(const ParquetFile& file, const RowRecipe& recipe);

}  // namespace ladle::parquet
