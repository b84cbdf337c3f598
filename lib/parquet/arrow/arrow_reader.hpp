#pragma once

#include "readers/record_reader.hpp"

namespace ladle {

/// Returns a reader that gives the rows of an Arrow file or stream as the Parquet reader would.
std::unique_ptr<RecordReader> open_arrow_reader(const ReaderOpening& opening);

}  // namespace ladle
