#pragma once

#include "readers/record_reader.hpp"

namespace ladle {

/// Reads the footer of a Parquet file, and merges the file's schema into the population's. The
/// footer gives the number of rows and locates the pages, so the reader needs neither a scan nor an
/// index. Its records are rows in the encoding of parquet/row.hpp. A pipe or a compressed file is
/// first copied to a scratch file.
std::unique_ptr<RecordReader> open_parquet_reader(const ReaderOpening& opening);

}  // namespace ladle
