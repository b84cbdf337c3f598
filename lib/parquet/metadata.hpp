#pragma once

#include "parquet/schema.hpp"

namespace ladle::parquet {

/// A file's key-value metadata, for some of its rows in any order and for the chosen columns. What
/// is known to become false is corrected or dropped, and the rest is kept.
KeyValues true_of_a_sample(const KeyValues& metadata, const Schema& schema);

/// What holds for the rows of two files together.
KeyValues true_of_both(const KeyValues& ours, const KeyValues& theirs);

/// The name of an index that pandas has kept as a range, and not as a column; else empty.
std::string name_of_range_index(const KeyValues& metadata);

}  // namespace ladle::parquet
