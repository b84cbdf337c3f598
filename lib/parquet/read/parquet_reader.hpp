#pragma once

#include "readers/record_reader.hpp"

namespace ladle {

/// Reads the footer of a Parquet file, and adds its schema to the population's. The footer gives
/// the count and says where the pages are, so the reader needs neither a scan nor an index. Its
/// records are rows as parquet/row.hpp has them. A pipe or a compressed file is first copied to a
/// scratch file.
std::unique_ptr<RecordReader> open_parquet_reader(const ReaderOpening& opening);

}  // namespace ladle
