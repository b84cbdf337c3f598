#pragma once

#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

/// Under this key, Arrow keeps what Parquet has no types for, such as time zones and categories.
constexpr std::string_view kArrowSchemaKey = "ARROW:schema";

/// It keeps none of the footer's row groups alive.
std::shared_ptr<const StoredSchema> stored_schema_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
