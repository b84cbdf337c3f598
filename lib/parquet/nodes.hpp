#pragma once

#include <parquet/schema.h>

#include "translate.hpp"

namespace ladle::parquet {

Node node_of(const arrow_parquet::schema::Node& node);

}  // namespace ladle::parquet
