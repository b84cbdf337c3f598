#include "selection/candidate_keeper.hpp"

#include <utility>

#include "selection/dispatcher.hpp"

namespace ladle {

/// Dropping costs a pass over all that is kept, so it waits until there are 2.4 m records: just
/// more than the first 2m, all of which may be needed.
bool CandidateKeeper::has_too_many() const {
  return kept_.records() * 10 / 24 >= choice_.count;
}

void CandidateKeeper::write(uint64_t position, std::string_view fragment, bool last) {
  kept_.write(position, fragment, last);
  if (!last || !has_too_many()) return;
  RecordSpool survivors(context_, share_);
  Dispatcher dispatcher(distinct_of(plan_for(position + 1).generate()), survivors, nullptr,
                        context_);
  kept_.replay(dispatcher);
  kept_ = std::move(survivors);
}

void CandidateKeeper::select(const PositionPlan& plan, RecordSink& sink) const {
  Dispatcher dispatcher(plan.generate(), sink, nullptr, context_);
  kept_.replay(dispatcher);
}

}  // namespace ladle
