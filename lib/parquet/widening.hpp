#pragma once

#include <string>
#include <string_view>

#include "parquet/library.hpp"

// Files may give one column different types. A wider type can stand for a narrower one if every
// value is spelled as before, so that keys and groups stay the same.

namespace ladle::parquet {

/// Whether `wide` holds all values of `narrow`. That is so for equal types, for the type of nulls,
/// for integers, and for decimals of one scale.
bool holds(const ValueType& wide, const ValueType& narrow);

/// The type for integers of which neither holds the other, and for those of a folder's name.
ValueType plain_int64();

/// Whether the values of `narrow` have other bytes as those of `wide`, which holds them.
bool needs_widening(const ValueType& wide, const ValueType& narrow);

/// Those bytes, which lie in `room`. Throws Damaged if the value exceeds its own type.
std::string_view widen(std::string_view value, const ValueType& narrow, const ValueType& wide,
                       std::string& room);

}  // namespace ladle::parquet
