#pragma once

#include "formats/source.hpp"
#include "index/table_pages.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Scans a source and appends its rank table to `pages`.
/// `log` may be null.
Census build_table(Source& source, Spool& pages, RestartLog* log);

/// Scans a source for its count alone.
uint64_t count_records(Source& source);

}  // namespace ladle
