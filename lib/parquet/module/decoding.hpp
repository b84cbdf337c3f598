#pragma once

#include <parquet/schema.h>

#include "translate.hpp"

namespace ladle::parquet {

/// See Footer::open_decoder.
std::unique_ptr<Decoder> open_decoder(const arrow_parquet::ColumnDescriptor& leaf,
                                      const Page* dictionary);

}  // namespace ladle::parquet
