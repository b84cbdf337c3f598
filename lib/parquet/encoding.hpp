#pragma once

#include <parquet/schema.h>

#include "translate.hpp"

namespace ladle::parquet {

std::unique_ptr<Encoder> make_encoder(std::shared_ptr<arrow_parquet::schema::GroupNode> root,
                                      const KeyValues& metadata);

}  // namespace ladle::parquet
