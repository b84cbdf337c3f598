#pragma once

#include "parquet/library.hpp"

namespace ladle::parquet {

/// See Library::import_json. It throws Arrow's exceptions.
std::string import_json(std::string_view lines, const ColumnType& row, const JsonParser& parse);

}  // namespace ladle::parquet
