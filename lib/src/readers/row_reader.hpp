#pragma once

#include <optional>
#include <string>

#include "readers/population.hpp"
#include "scan/column_scanner.hpp"

namespace ladle {

struct ColumnNames {
  /// The column of the groups or the keys.
  std::optional<std::string> value;
  std::optional<std::string> weight = {};
};

/// One pass over a population for jobs that look into its records; returns their number.
/// See ColumnScanner.
uint64_t read_rows(Population& population, const ColumnNames& names, ColumnScanner::Visitor visit,
                   std::function<void()> flush = {});

}  // namespace ladle
