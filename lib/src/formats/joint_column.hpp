#pragma once

#include <span>

#include "formats/record_format.hpp"

namespace ladle {

/// A column whose value stands for those of all that `names` name: they are joined as in a row of
/// CSV, so that different values never give the same text. Of one column, it is that one's value.
///
/// "a,b" names two columns, unless one has that very name. `names` is not empty, and the format has
/// columns. Throws InputError if one is missing.
std::unique_ptr<Column> make_joint_column(std::span<const std::string> names,
                                          const RecordFormat& format, const ColumnSource& source);

/// Appends one of several values, and a comma.
void append_joint_value(std::string_view value, std::string& joined);

}  // namespace ladle
