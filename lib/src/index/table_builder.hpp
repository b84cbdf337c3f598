#pragma once

#include "index/index_file.hpp"
#include "index/table_pages.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Scans an input and appends its rank table to `pages`. `log` may be null. If no `salt` is given,
/// one is derived from the input's version, signature and cell size.
RankSummary build_table(Input& input, Spool& pages, Context& context, RestartLog* log,
                        std::optional<uint64_t> salt = {});

/// Like `build_table`, for a plain file that has grown since `index` was written. It copies most of
/// the old table, and scans from a few records before its end. Throws BadIndex if the index is
/// damaged.
RankSummary extend_table(Input& input, const RangeReader& index, const IndexSummary& old,
                         Spool& pages, Context& context);

/// Scans an input only to count its records.
uint64_t count_records(Input& input, Context& context);

}  // namespace ladle
