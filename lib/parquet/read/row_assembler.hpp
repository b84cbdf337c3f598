#pragma once

#include <functional>
#include <span>

#include "base/executor.hpp"
#include "base/record_sink.hpp"
#include "parquet/read/page_fetcher.hpp"

namespace ladle::parquet {

/// Takes whole rows in order. They stay valid for whatever it leaves to `executor`.
using RowConsumer = std::function<void(std::span<const Record> rows, Executor& executor)>;

/// Makes a pass. A file is stored leaf by leaf, so a row is whole only once the last of its leaves
/// is read; the others wait in a SliceStore. Rows are then put together on all threads. All
/// deferred tasks have run when it returns.
void read_rows(const RowPass& pass, const RowConsumer& consume);

}  // namespace ladle::parquet
