#pragma once

#include <vector>

#include "parquet/read/row_recipe.hpp"

namespace ladle::parquet {

/// All that a scan of the recipe's leaves reads, in order. Empty if that is too much to be fetched
/// ahead of the file's turn.
std::vector<Extent> extents_of_short_scan(const ParquetFile& file, const RowRecipe& recipe);

}  // namespace ladle::parquet
