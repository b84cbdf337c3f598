#pragma once

#include <optional>
#include <string>

#include "formats/row_scanner.hpp"
#include "jobs/population.hpp"

namespace ladle {

struct KeyNames {
  /// The column of the groups or the keys.
  std::optional<std::string> value;
  std::optional<std::string> weight = {};
};

/// One pass over a population for jobs that look into its records; returns their number.
/// See RowScanner.
uint64_t read_rows(Population& population, const KeyNames& names, RowScanner::Visitor visit,
                   std::function<void()> flush = {});

}  // namespace ladle
