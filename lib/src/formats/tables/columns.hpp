#pragma once

#include "formats/column.hpp"

namespace ladle {

/// `name` is one of the header's `names`, or a number from 1. Throws InputError.
std::unique_ptr<Column> make_table_column(const std::string& name,
                                          const std::vector<std::string>& names);

std::unique_ptr<Column> make_json_field(const std::string& name);

}  // namespace ladle
