#pragma once

#include <parquet/metadata.h>

#include "translate.hpp"

namespace ladle::parquet {

Node root_of(const arrow_parquet::FileMetaData& footer);

}  // namespace ladle::parquet
