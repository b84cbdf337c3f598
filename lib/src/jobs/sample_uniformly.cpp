#include "jobs/candidate_keeper.hpp"
#include "jobs/sampler.hpp"
#include "positions/candidates.hpp"
#include "positions/classical.hpp"

namespace ladle {
namespace {

Choice choice_among(uint64_t records, const Sampler& sampler) {
  const SampleOptions& options = sampler.options;
  return {sampler.seed, options.count.of(records), options.replace, options.generator};
}

void keep_candidates(const Sampler& sampler) {
  Lane& lane = sampler.lane;
  const Choice choice = choice_among(0, sampler);
  // Two generators and, while it drops records, two of the keeper's spools are alive at once.
  const uint64_t share = sampler.memory / 4;
  CandidateKeeper keeper(choice, lane.context(), share);
  const auto make_cursor =
      is_reservoir(choice.generator) ? make_reservoir_cursor : make_candidate_cursor;
  const uint64_t records =
      lane.population().read(*make_cursor(choice, lane.context(), share), keeper);
  lane.end_stage(&Timings::count);
  const PositionPlan plan = keeper.plan_for(records);
  keeper.select(plan, sampler.selected);
  plan.add_to(lane.report());
}

}  // namespace

void sample_uniformly(const Sampler& sampler, Plan::Route route) {
  if (route == Plan::Route::candidates) return keep_candidates(sampler);
  Lane& lane = sampler.lane;
  const uint64_t records = route == Plan::Route::seek ? lane.population().count(true)
                                                      : sampler.options.records.value_or(0);
  sampler.check_count(records);
  lane.end_stage(&Timings::count);
  const PositionPlan plan(choice_among(records, sampler), records, lane.context(),
                          sampler.memory / (sampler.options.replace ? 2 : 1));
  sampler.deliver([&] { return plan.generate(); });
  plan.add_to(lane.report());
}

}  // namespace ladle
