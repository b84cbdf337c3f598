#include "jobs/sampler.hpp"
#include "positions/candidates.hpp"
#include "positions/classical.hpp"
#include "selection/candidate_keeper.hpp"

namespace ladle {
namespace {

Choice choice_among(uint64_t records, const Sampler& sampler) {
  const SampleOptions& options = sampler.options;
  return {sampler.seed, options.count.of(records), options.replace, options.generator};
}

void keep_candidates(const Sampler& sampler) {
  Subjob& subjob = sampler.subjob;
  const Choice choice = choice_among(0, sampler);
  const uint64_t share = budget::uniform::kEachPartOfOnePass.of(sampler.memory);
  CandidateKeeper keeper(choice, subjob.context(), share);
  const auto make_cursor =
      is_reservoir(choice.generator) ? make_reservoir_cursor : make_candidate_cursor;
  const uint64_t records =
      subjob.population().read(*make_cursor(choice, subjob.context(), share), keeper);
  subjob.end_stage(&Timings::count);
  const PositionPlan plan = keeper.plan_for(records);
  keeper.select(plan, sampler.selected);
  plan.add_to(subjob.report());
}

}  // namespace

void sample_uniformly(const Sampler& sampler, Plan::Route route) {
  if (route == Plan::Route::candidates) return keep_candidates(sampler);
  Subjob& subjob = sampler.subjob;
  const uint64_t records = route == Plan::Route::seek ? subjob.population().count(true)
                                                      : sampler.options.records.value_or(0);
  sampler.check_count(records);
  subjob.end_stage(&Timings::count);
  const PositionPlan plan(choice_among(records, sampler), records, subjob.context(),
                          sampler.options.replace
                              ? budget::uniform::kEachOfTwoGenerators.of(sampler.memory)
                              : sampler.memory);
  sampler.deliver([&] { return plan.generate(); });
  plan.add_to(subjob.report());
}

}  // namespace ladle
