#pragma once

#include <vector>

#include "readers/parquet/row_recipe.hpp"

// What reading a remote Parquet file takes, as far as its footer tells.

namespace ladle::parquet {

/// All that a scan of the recipe's leaves reads, in order. Empty if that is too much to be fetched
/// ahead of the file's turn.
std::vector<Extent> extents_of_short_scan(const ParquetFile& file, const RowRecipe& recipe);

/// Of finding and fetching the pages that hold that share of the rows.
Traffic traffic_of_rows(const ParquetFile& file, const RowRecipe& recipe, double share);
/// Of a scan of the recipe's leaves.
Traffic traffic_of_columns(const ParquetFile& file, const RowRecipe& recipe);

}  // namespace ladle::parquet
