#pragma once

#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "selection/budget/rank_cursor.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// Where the mates of a job meet, to find how far in the random order their sizes together reach a
/// budget. One population alone meets nobody.
class JointBudget {
 public:
  struct Verdict {
    /// The records that rank before this are chosen.
    Rank end;
    /// Their sizes, which fall short only if they are all.
    uint64_t spent = 0;
  };

  explicit JointBudget(uint64_t budget) : budget_(budget) {}

  uint64_t budget() const { return budget_; }

  /// `first` holds a Member for each of a mate's first records in the random order: enough to reach
  /// the budget by themselves, or all. It waits until all mates have come, or the job is cancelled.
  Verdict settle(const Spool& first, size_t mates, const Context& context);

 private:
  Verdict add_up() const LADLE_REQUIRES(mutex_);

  uint64_t budget_;
  Mutex mutex_;
  Condition settled_;
  std::vector<const Spool*> waiting_ LADLE_GUARDED_BY(mutex_);
  std::optional<Verdict> verdict_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
