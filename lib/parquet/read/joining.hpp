#pragma once

#include "parquet/read/parquet_file.hpp"
#include "readers/record_reader.hpp"

// What the readers of Parquet and of Arrow do alike with the population's schema.

namespace ladle::parquet {

/// Waits for the file's turn, and adds its columns and categories to the population's DataSet.
/// `reopen` may be called after the file's reader is gone. Returns Piece::table_digest. Throws
/// InputError if the file does not fit the earlier ones.
uint64_t join_data_set(const ParquetFile& file, const ReaderOpening& opening,
                       const std::function<ParquetFile(Context&)>& reopen);

std::vector<size_t> leaves_to_scan(const RowColumns& columns, const Schema& common);

}  // namespace ladle::parquet
