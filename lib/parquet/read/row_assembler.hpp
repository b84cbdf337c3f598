#pragma once

#include <functional>
#include <span>

#include "base/executor.hpp"
#include "base/record_sink.hpp"
#include "parquet/read/page_fetcher.hpp"

namespace ladle::parquet {

/// Receives whole rows in order. The rows stay valid for any task that the consumer defers to
/// `executor`.
using RowConsumer = std::function<void(std::span<const Record> rows, Executor& executor)>;

/// Runs a pass, and gives its rows to `consume`. A row group is stored leaf by leaf, so a row is
/// complete only when its last leaf has been read. Until then, the slices of the other leaves wait
/// in a SliceStore. Rows are then assembled on all threads. All deferred tasks have run when this
/// function returns.
void read_rows(const RowPass& pass, const RowConsumer& consume);

}  // namespace ladle::parquet
