#pragma once

#include <parquet/schema.h>

#include "translate.hpp"

// See Footer, whose calls these are.

namespace ladle::parquet {

std::unique_ptr<Page> open_page(const arrow_parquet::ColumnDescriptor& leaf, int codec,
                                bool is_always_compressed, std::string_view bytes);

std::unique_ptr<Decoder> open_decoder(const arrow_parquet::ColumnDescriptor& leaf,
                                      const Page* dictionary);

}  // namespace ladle::parquet
