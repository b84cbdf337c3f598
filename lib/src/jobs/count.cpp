#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/sample_options.hpp"
#include "readers/population.hpp"
#include "selection/prober.hpp"

namespace ladle {

Report run_count(const Inputs& inputs, const CountOptions& options, FileSystem& system) {
  Job job(options, inputs, system);
  check_input_options(inputs, options);
  check_probe_options(options, options);
  Stopwatch stopwatch;
  Population population(inputs, options, job.context());
  std::optional<Prober> prober;
  if (options.probe) prober.emplace(population, options, job.settle_seed(options.seed));
  if (prober && prober->estimate()) {
    prober->add_to(job.report());
  } else {
    population.consult();
    job.report().records = population.count(false);
  }
  job.report().seconds.count = stopwatch.lap();
  population.add_to(job.report());
  return job.finish();
}

Report count(const Inputs& inputs, const CountOptions& options) {
  return run_count(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
