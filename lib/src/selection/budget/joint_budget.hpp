#pragma once

#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "selection/budget/rank_cursor.hpp"
#include "spill/spool.hpp"

namespace ladle {

/// A barrier at which the mates of a job find how far into the random order they must go for their
/// combined sizes to reach the budget. A job with one population does not wait.
class JointBudget {
 public:
  struct Verdict {
    /// The records that rank before this are chosen.
    Rank end;
    /// The total size of the chosen records. It is below the budget only if all are chosen.
    uint64_t spent = 0;
  };

  explicit JointBudget(uint64_t budget) : budget_(budget) {}

  uint64_t budget() const { return budget_; }

  /// Waits until all mates have called, or until the job is cancelled. `first` holds a Member for
  /// each of this mate's first records in the random order. Those records must reach the budget by
  /// themselves, or be all of the mate's records.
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
