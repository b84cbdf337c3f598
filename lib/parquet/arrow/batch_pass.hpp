#pragma once

#include "parquet/arrow/arrow_file.hpp"
#include "parquet/read/row_assembler.hpp"

namespace ladle::parquet {

/// One pass over some rows of an Arrow file. Everything that it refers to must outlive the pass.
struct BatchPass {
  const ArrowFile& file;
  /// What ArrowFile::describe has returned.
  const ParquetFile& description;
  const CommonHeader& header;
  /// The leaves of the population's schema that the rows must have.
  std::vector<size_t> leaves;
  /// The position of the file's first row.
  uint64_t first;
  PositionCursor& cursor;
  bool is_scan;
};

/// Reads and converts the wanted rows on all threads, and gives them to `consume` in order. All
/// deferred tasks have run when this function returns.
void read_batches(const BatchPass& pass, Context& context, const RowConsumer& consume);

}  // namespace ladle::parquet
