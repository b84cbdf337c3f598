#pragma once

#include <functional>
#include <span>

#include "base/chores.hpp"
#include "base/record_sink.hpp"
#include "readers/parquet/page_fetcher.hpp"

namespace ladle::parquet {

/// Takes whole rows in order. They stay valid for whatever it leaves to `chores`.
using RowConsumer = std::function<void(std::span<const Record> rows, Chores& chores)>;

/// Makes a pass. A file is stored leaf by leaf, so a row is whole only once the last of its leaves
/// is read; the others wait in a ShareStore. Rows are then put together on all threads. All chores
/// have run when it returns.
void read_rows(const RowPass& pass, const RowConsumer& consume);

}  // namespace ladle::parquet
