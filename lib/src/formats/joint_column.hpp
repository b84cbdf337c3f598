#pragma once

#include <span>

#include "formats/name_meanings.hpp"
#include "formats/record_format.hpp"

namespace ladle {

/// Opens one column by its name. Throws InputError if there is no such column.
using ColumnFactory = std::function<std::unique_ptr<Column>(const std::string& name)>;

/// Makes a column that combines all the columns in `names`. Their values are joined as in a row of
/// CSV, so different values never give the same text. With a single column, the value is that
/// column's value.
///
/// "a,b" names two columns, unless one column has exactly that name. `names` must not be empty, and
/// the format must have columns. Throws InputError if a column is missing.
/// `has_names` says whether a header lists the names.
std::unique_ptr<Column> make_joint_column(std::span<const std::string> names,
                                          const ColumnFactory& open, bool has_names,
                                          NameMeanings& settled);

/// Appends `value`, quoted if necessary, and a comma to `joined`.
void append_joint_value(std::string_view value, std::string& joined);

}  // namespace ladle
