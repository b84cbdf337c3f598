#include <algorithm>

#include "base/refusal.hpp"
#include "jobs/dealer.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/subjob.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

void check_options(const SplitOptions& options) {
  refuse_both(options.key.has_value(), "--key", options.group_by.has_value(), "--group-by",
              "one keeps records together, and the other spreads them");
  refuse_both(options.key || options.group_by, options.key ? "--key" : "--group-by",
              options.save_index, "--save-index", "every record is read anyway; use 'ladle index'");
  if (options.skip_bad && !options.key && !options.group_by) {
    throw UsageError("--skip-bad goes with --group-by or --key; no other split reads columns");
  }
}

std::unique_ptr<Splitter> splitter_for(const SplitOptions& options, const PartSizes& sizes) {
  if (options.key) return keyed_splitter(*options.key, sizes);
  return options.group_by ? stratified_splitter(*options.group_by, sizes) : uniform_splitter(sizes);
}

void split_population(Subjob& subjob, const SplitOptions& options, const PartSizes& sizes,
                      uint64_t seed) {
  const std::unique_ptr<Splitter> splitter = splitter_for(options, sizes);
  Population& population = subjob.population();
  const Plan plan = plan_job(population, splitter->needs(), {.save_index = options.save_index});
  Dealer dealer(*splitter, subjob.writers());
  subjob.execute(plan, *splitter, seed, dealer);

  Report& report = subjob.report();
  report.parts = dealer.counts();
  report.sampled = report.records - report.skipped;
  if (const auto empty = std::ranges::find(report.parts, 0U); empty != report.parts.end()) {
    population.context().note("part " + std::to_string(empty - report.parts.begin() + 1) +
                              " has no records");
  }
}

Report run(const Inputs& inputs, const SplitOptions& options, const PartSizes& sizes,
           const std::vector<Output>& outputs, FileSystem& system) {
  check_options(options);
  Job job(options, inputs, system);
  const uint64_t seed = job.settle_seed(options.seed);
  std::vector<RecordWriter*> writers = job.outputs().open(outputs, job.context());
  Population population(job.inputs(), options, job.context());
  Subjob subjob(population, std::move(writers), job.report());
  subjob.run([&] { split_population(subjob, options, sizes, seed); });
  return job.finish();
}

}  // namespace

Report run_split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts,
                 FileSystem& system) {
  std::vector<std::optional<Count>> sizes;
  std::vector<Output> outputs;
  for (const Part& part : parts) {
    sizes.push_back(part.size);
    outputs.push_back(part.output);
  }
  return run(inputs, options, PartSizes(std::move(sizes)), outputs, system);
}

Report run_split_into_folds(const Inputs& inputs, const SplitOptions& options,
                            const std::vector<Output>& folds, FileSystem& system) {
  return run(inputs, options, PartSizes(folds.size()), folds, system);
}

Report split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts) {
  return run_split(inputs, options, parts, FileSystem::kernel());
}

Report split_into_folds(const Inputs& inputs, const SplitOptions& options,
                        const std::vector<Output>& folds) {
  return run_split_into_folds(inputs, options, folds, FileSystem::kernel());
}

}  // namespace ladle
