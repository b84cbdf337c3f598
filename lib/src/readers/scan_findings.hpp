#pragma once

#include <string>
#include <vector>

#include "scan/group_spellings.hpp"
#include "scan/row_filter.hpp"

namespace ladle {

/// What a scan of columns has found, apart from the values themselves. Only the findings of all
/// records can be judged: a field that one piece lacks may be in the next.
struct ScanFindings {
  /// All records, and those that passed the filter. Without a filter, all pass.
  uint64_t records = 0;
  uint64_t matched = 0;
  /// The records that passed but were skipped, and those that the filter could not read.
  uint64_t skipped = 0;
  uint64_t unfiltered = 0;
  /// Says where and why the first of either was skipped.
  std::string first_skipped = {};
  std::vector<RowFilter::Finding> conditions = {};
  GroupSpellings::Values groups = {};
};

}  // namespace ladle
