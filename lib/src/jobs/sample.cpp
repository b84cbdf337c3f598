#include <fmt/core.h>

#include "base/text.hpp"
#include "jobs/candidate_keeper.hpp"
#include "jobs/jobs.hpp"
#include "jobs/lane.hpp"
#include "jobs/planner.hpp"
#include "positions/candidates.hpp"

namespace ladle {
namespace {

class Sampler {
 public:
  Sampler(Lane& lane, const SampleOptions& options, uint64_t seed)
      : lane_(lane),
        context_(lane.context()),
        population_(lane.population()),
        options_(options),
        seed_(seed) {}

  void run() {
    const Plan plan = plan_sample(population_, options_);
    lane_.report().strategy = plan.strategy();
    lane_.run([&] {
      RecordSink& sink = lane_.checked(*lane_.writers().front());
      if (plan.route == Plan::Route::candidates) return keep_candidates(sink);
      read_selected(
          plan.route == Plan::Route::seek ? population_.count(true) : options_.records.value_or(0),
          sink);
    });
  }

 private:
  void read_selected(uint64_t records, RecordSink& sink) {
    check_count(records);
    lane_.end_stage(&Timings::count);
    const uint64_t count = options_.count.of(records);
    const PositionPlan plan(seed_, records, count, options_.generator, context_,
                            position_memory(context_));
    StreamCursor cursor(plan.generate());
    lane_.end_stage(&Timings::positions);
    check_count(population_.read(cursor, sink));
    lane_.end_stage(&Timings::fetch);
    plan.add_to(lane_.report());
  }

  void keep_candidates(RecordSink& sink) {
    const uint64_t count = options_.count.of(0);
    CandidateKeeper keeper(seed_, count, options_.generator, context_);
    const Method method(options_.generator, count, context_,
                        CandidateKeeper::generator_memory(context_));
    const uint64_t records = population_.read(*make_candidate_cursor(seed_, count, method), keeper);
    lane_.end_stage(&Timings::count);
    const PositionPlan plan = keeper.plan_for(records);
    keeper.select(plan, sink);
    lane_.end_stage(&Timings::fetch);
    plan.add_to(lane_.report());
  }

  void check_count(uint64_t found) const {
    if (options_.records.value_or(found) == found) return;
    throw InputError(
        fmt::format("{}: there are {} records, not the {} of --records; correct or drop it",
                    population_.first_source().name(), found, options_.records.value_or(0)));
  }

  Lane& lane_;
  Context& context_;
  Population& population_;
  const SampleOptions& options_;
  uint64_t seed_;
};

void check_options(const SampleOptions& options) {
  if (options.records > kMaxPopulation) throw UsageError("--records must be at most 2^63");
}

}  // namespace

Report run_sample(const Inputs& inputs, const SampleOptions& options, const Output& output,
                  FileSystem& system) {
  check_options(options);
  Job job(options, inputs, system);
  const uint64_t seed = job.settle_seed(options.seed);
  run_lane(job, inputs, options, {output}, [&](Lane& lane) { Sampler(lane, options, seed).run(); });
  job.note_if_short_of(options.count);
  return job.finish();
}

Report run_sample_paired(const Inputs& mates, const SampleOptions& options,
                         const std::vector<Output>& outputs, FileSystem& system) {
  check_options(options);
  if (mates.size() < 2 || mates.size() > 8) throw UsageError("--paired needs from 2 to 8 inputs");
  if (outputs.size() != mates.size()) throw UsageError("--paired needs one -o for each input");
  Job job(options, mates, system);
  const uint64_t seed = job.settle_seed(options.seed);
  std::vector<std::vector<Output>> lanes;
  for (const Output& output : outputs) lanes.push_back({output});
  run_mates(job, mates, options, lanes, [&](Lane& lane) { Sampler(lane, options, seed).run(); });
  job.note_if_short_of(options.count);
  return job.finish();
}

Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output) {
  return run_sample(inputs, options, output, FileSystem::kernel());
}

Report sample_paired(const Inputs& mates, const SampleOptions& options,
                     const std::vector<Output>& outputs) {
  return run_sample_paired(mates, options, outputs, FileSystem::kernel());
}

}  // namespace ladle
