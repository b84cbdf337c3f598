#include <fmt/core.h>

#include "base/text.hpp"
#include "jobs/candidate_keeper.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/planner.hpp"
#include "positions/candidates.hpp"

namespace ladle {
namespace {

class Sampler {
 public:
  Sampler(Job& job, Population& population, const SampleOptions& options)
      : job_(job),
        context_(job.context()),
        population_(population),
        options_(options),
        seed_(job.settle_seed(options.seed)) {}

  void run(const Plan& plan, RecordWriter& writer) {
    job_.report().strategy = plan.strategy();
    population_.header().replay([&](std::string_view piece) { writer.write_header(piece); });
    if (plan.route == Plan::Route::candidates) return keep_candidates(writer);
    const uint64_t records =
        plan.route == Plan::Route::seek ? population_.count(true) : options_.records.value_or(0);
    check_count(records);
    job_.report().seconds.count += stopwatch_.lap();
    read_selected(records, writer);
  }

 private:
  void read_selected(uint64_t records, RecordSink& sink) {
    const uint64_t count = options_.count.of(records);
    const PositionPlan plan(seed_, records, count, options_.generator, context_,
                            position_memory(context_));
    StreamCursor cursor(plan.generate());
    job_.report().seconds.positions += stopwatch_.lap();
    check_count(population_.read(cursor, sink));
    job_.report().seconds.fetch += stopwatch_.lap();
    job_.record(plan, records, count);
  }

  void keep_candidates(RecordSink& sink) {
    const uint64_t count = options_.count.of(0);
    CandidateKeeper keeper(seed_, count, options_.generator, context_);
    const Method method(options_.generator, count, context_,
                        CandidateKeeper::generator_memory(context_));
    const uint64_t records = population_.read(*make_candidate_cursor(seed_, count, method), keeper);
    job_.report().seconds.count += stopwatch_.lap();
    const PositionPlan plan = keeper.plan_for(records);
    keeper.select(plan, sink);
    job_.report().seconds.fetch += stopwatch_.lap();
    job_.record(plan, records, count);
  }

  void check_count(uint64_t found) const {
    if (options_.records.value_or(found) == found) return;
    throw InputError(fmt::format("{}: there are {}, not the {} of --records; correct or drop it",
                                 population_.first_source().name(), counted(found, "record"),
                                 with_commas(options_.records.value_or(0))));
  }

  Job& job_;
  Context& context_;
  Population& population_;
  const SampleOptions& options_;
  uint64_t seed_;
  Stopwatch stopwatch_;
};

}  // namespace

Report run_sample(const Inputs& inputs, const SampleOptions& options, const Output& output,
                  FileSystem& system) {
  if (options.records > kMaxPopulation) throw UsageError("--records must be at most 2^63");
  Job job(options, inputs, system);
  Population population(inputs, options, job.context());
  RecordWriter& writer = job.open(output);
  const Plan plan = plan_sample(population, options);
  Sampler sampler(job, population, options);
  population.retry_without_bad_indexes([&] { sampler.run(plan, writer); },
                                       [&] { return job.restart(); });
  job.record(population);
  return job.finish();
}

Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output) {
  return run_sample(inputs, options, output, FileSystem::kernel());
}

}  // namespace ladle
