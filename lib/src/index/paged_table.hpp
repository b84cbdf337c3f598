#pragma once

#include <functional>

#include "index/rank_table.hpp"
#include "index/table_pages.hpp"
#include "storage/file.hpp"

namespace ladle {

/// Carries out reads at offsets within a table.
using PageReader = std::function<void(std::span<ReadRequest>)>;

/// A rank table that reads only the pages on the way to the records asked for, many at a time, and
/// checks each. It holds about half a megabyte for each level. Throws BadIndex.
std::unique_ptr<RankTable> make_paged_table(const RankSummary& ranks, PageReader read_pages);

}  // namespace ladle
