#pragma once

#include "formats/parquet/schema.hpp"

namespace ladle::parquet {

/// A file's key-value metadata, for some of its rows in any order and for the chosen columns. What
/// is known to become false is corrected or dropped, and the rest is kept.
KeyValues true_of_a_sample(const KeyValues& metadata, const Schema& schema);

}  // namespace ladle::parquet
