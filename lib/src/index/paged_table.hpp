#pragma once

#include <functional>

#include "index/rank_table.hpp"
#include "index/table_pages.hpp"
#include "storage/file.hpp"

namespace ladle {

/// Performs a batch of reads, whose offsets are relative to the start of the table.
using PageReader = std::function<void(std::span<ReadRequest>)>;

/// Makes a rank table that reads only the pages that lead to the requested records. It reads them
/// in batches, and validates each page. It holds about half a megabyte for each level. Its methods
/// throw BadIndex.
std::unique_ptr<RankTable> make_paged_table(const RankSummary& ranks, PageReader read_pages);

}  // namespace ladle
