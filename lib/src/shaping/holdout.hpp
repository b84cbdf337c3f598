#pragma once

#include "readers/population.hpp"

namespace ladle {

/// Holds out about `fraction` of a source's records, by a salted hash of each record's key. Without
/// `key`, the hash is that of the record as it is written, but without added columns. It is the
/// same for equal rows of any format, so such rows fall on one side whichever source they come
/// from.
RowFilter::Holdout holdout_by_hash(const Population& source, const ColumnList& key, double fraction,
                                   uint64_t seed);

}  // namespace ladle
