#pragma once

#include "selection/groups/allotment.hpp"
#include "selection/groups/amount.hpp"
#include "selection/selector.hpp"

namespace ladle {

struct RankingRequest {
  /// Without group columns, all records form one group. With a size, the allotment is a budget.
  ColumnNames columns;
  Allotment allotment;
  bool replace = false;
  /// Whether a group that is too small repeats its records.
  bool upsample = false;
  /// Whether the input must be read only once, even though it could be read again.
  bool reads_once = false;
};

/// Without a column of sizes, each record has the size 1.
struct RankingResult {
  /// False if any group fell short.
  bool is_met = true;
  /// The sum of the sizes of the records that were taken.
  Amount taken = 0;
  /// The same for all records. It is only added up for a request that `reads_once`.
  Amount available = 0;
};

/// Ranks the records at random within their groups, and delivers the first ones of each group.
RankingResult choose_by_rank(const SelectionContext& selection, const RankingRequest& request);

}  // namespace ladle
