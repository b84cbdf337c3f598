#pragma once

#include <string>
#include <string_view>

#include "parquet/library.hpp"

// Files may give one column different types. A wider type can replace a narrower one if the text of
// every value stays the same, so that keys and groups do not change.

namespace ladle::parquet {

/// Whether `wide` can represent all values of `narrow`. This is possible only if the types are
/// equal, if `narrow` is the null type, if both are integers, or if both are decimals of the same
/// scale.
bool holds(const ValueType& wide, const ValueType& narrow);

/// The common type of two integer types when neither holds the other. It is also the type of
/// integers in the names of partition folders.
ValueType plain_int64();

/// Whether the bytes of a value must change when it is converted from `narrow` to `wide`. `wide`
/// must hold `narrow`.
bool needs_widening(const ValueType& wide, const ValueType& narrow);

/// Converts a value from `narrow` to `wide`. The result points into `room`. Throws Damaged if the
/// value is out of range for its own type.
std::string_view widen(std::string_view value, const ValueType& narrow, const ValueType& wide,
                       std::string& room);

}  // namespace ladle::parquet
