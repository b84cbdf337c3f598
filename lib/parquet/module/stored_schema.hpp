#pragma once

#include "arrow_types.hpp"

namespace ladle::parquet {

/// It keeps none of the footer's row groups alive.
std::shared_ptr<const StoredSchema> stored_schema_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
