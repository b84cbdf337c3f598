#include "selection/budget/joint_budget.hpp"

#include <cassert>
#include <chrono>
#include <deque>

#include "selection/groups/grouping.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {

JointBudget::Verdict JointBudget::settle(const Spool& first, size_t mates, const Context& context) {
  const Lock lock(mutex_);
  waiting_.push_back(&first);
  assert(verdict_ || waiting_.size() <= mates);
  try {
    // A mate that retries after a bad index finds the verdict already set.
    if (!verdict_ && waiting_.size() == mates) verdict_ = add_up();
    while (!verdict_) {
      if (settled_.wait_for(mutex_, std::chrono::milliseconds(50)) || verdict_) continue;
      context.progress("reading", 0, 0);
    }
  } catch (...) {
    std::erase(waiting_, &first);
    throw;
  }
  settled_.notify_all();
  return verdict_.value();
}

JointBudget::Verdict JointBudget::add_up() const {
  std::deque<SpoolReader> readers;
  for (const Spool* first : waiting_) readers.emplace_back(*first);
  Verdict verdict;
  // If the mates differ in length, the loop stops at the shortest. They are refused later.
  while (verdict.spent < budget_ && std::ranges::none_of(readers, &SpoolReader::at_end)) {
    for (SpoolReader& reader : readers) {
      const auto member = reader.take_value<Member>();
      verdict = {{member.order, member.payload + 1},
                 verdict.spent + static_cast<uint64_t>(member.size)};
    }
  }
  return verdict;
}

}  // namespace ladle
