#include "selection/candidate_keeper.hpp"

#include <utility>

#include "selection/dispatcher.hpp"

namespace ladle {

void CandidateKeeper::write(uint64_t position, std::string_view fragment, bool last) {
  kept_.write(position, fragment, last);
  if (!last || kept_.records() * 5 / 12 < choice_.count) return;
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
