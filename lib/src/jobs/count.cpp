#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/planner.hpp"
#include "selection/prober.hpp"
#include "selection/refusals.hpp"

namespace ladle {
namespace {

/// Estimates the count by probing. Returns false if a scan is better.
bool estimate_count(Population& population, const CountOptions& options, Job& job) {
  Prober prober(population, options, job.settle_seed(options.seed));
  if (!prober.estimate()) return false;
  prober.add_to(job.report());
  return true;
}

}  // namespace

Report run_count(const Inputs& inputs, const CountOptions& options, FileSystem& system) {
  check_filter(options, 1);
  Job job(options, inputs, system, {.columns = named_columns(options, {})});
  check_probe_options(options, options);
  Stopwatch stopwatch;
  Population population(job.inputs(), options, job.context(), job.intent());
  if (!options.probe || !estimate_count(population, options, job)) {
    const Needs needs{Needs::Reading::nothing, Needs::Counting::required};
    const Plan plan = plan_job(population, needs, {.save_index = options.save_index});
    job.report().io.avoidable_blocks = plan.unindexed_blocks;
    population.prepare(plan.reads);
    population.count_matches();
    job.report().records = population.counted_records().value();
    population.report_matches(job.report());
  }
  job.report().seconds.count = stopwatch.lap();
  job.report().io.input_blocks = population.blocks();
  return job.finish();
}

Report count(const Inputs& inputs, const CountOptions& options) {
  return run_count(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
