#pragma once

#include "index/table_pages.hpp"
#include "scan/input.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Scans an input and appends its rank table to `pages`. `log` may be null. If no `salt` is given,
/// one is derived from the input's version, signature and cell size.
RankSummary build_table(Input& input, Spool& pages, Context& context, RestartLog* log,
                        std::optional<uint64_t> salt = {});

/// Scans an input only to count its records.
uint64_t count_records(Input& input, Context& context);

}  // namespace ladle
