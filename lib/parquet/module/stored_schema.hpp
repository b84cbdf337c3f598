#pragma once

#include "arrow_types.hpp"

namespace ladle::parquet {

/// The result does not keep the footer's row groups in memory.
std::shared_ptr<const StoredSchema> stored_schema_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
