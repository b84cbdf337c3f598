#pragma once

#include "parquet/schema.hpp"

namespace ladle::parquet {

/// Adapts a file's key-value metadata to a sample: some of its rows, in any order, with only the
/// chosen columns. Entries that are known to become false are corrected or dropped. The others are
/// kept.
KeyValues true_of_a_sample(const KeyValues& metadata, const Schema& schema);

/// Returns the metadata that is true of the rows of two files together.
KeyValues true_of_both(const KeyValues& ours, const KeyValues& theirs);

/// If pandas stored a named index as a range and not as a column, returns its name. Otherwise
/// returns an empty string.
std::string name_of_range_index(const KeyValues& metadata);

}  // namespace ladle::parquet
