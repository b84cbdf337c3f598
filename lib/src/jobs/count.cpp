#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/population.hpp"

namespace ladle {

Report run_count(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  Job job(options, inputs, system);
  check_input_options(inputs, options);
  Stopwatch stopwatch;
  Population population(inputs, options, job.context());
  population.consult();
  job.report().records = population.count(false);
  job.report().seconds.count = stopwatch.lap();
  population.add_to(job.report());
  return job.finish();
}

Report count(const Inputs& inputs, const InputOptions& options) {
  return run_count(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
