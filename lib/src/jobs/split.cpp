#include <algorithm>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "jobs/dealer.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "jobs/templates.hpp"
#include "output/output_names.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

void check_options(const Inputs& inputs, const SplitOptions& options) {
  if (options.paired) check_mates(inputs, options);
  const bool has_key = static_cast<bool>(options.key);
  const bool reads_columns = has_key || options.group_by;
  const std::string_view option = has_key ? "--key" : "--group-by";
  refuse_both(reads_columns, option, options.save_index, "--save-index",
              "every record is read anyway; use 'ladle index'");
  refuse_both(reads_columns, option, options.paired, "--paired",
              "the mates' columns could select different positions");
}

std::unique_ptr<Splitter> splitter_for(const SplitOptions& options, const PartSizes& sizes) {
  const ColumnList keys = options.key.names();
  const ColumnList groups = options.group_by.names();
  if (keys.empty())
    return groups.empty() ? uniform_splitter(sizes) : stratified_splitter(groups, sizes);
  return groups.empty() ? keyed_splitter(keys, sizes)
                        : stratified_key_splitter(keys, groups, sizes);
}

/// `mate` counts from 0.
std::vector<Output> outputs_of_mate(const std::vector<Output>& outputs, size_t mate) {
  std::vector<Output> own;
  for (const Output& output : outputs) {
    std::string name = path_of(output);
    if (name.find(kMateMark) == std::string::npos) {
      throw UsageError("--paired needs {mate} in the name of every part, as in 'train_{mate}.fq'");
    }
    for (size_t mark = 0; (mark = name.find(kMateMark)) != std::string::npos;) {
      name.replace(mark, kMateMark.size(), std::to_string(mate + 1));
    }
    own.emplace_back(name);
  }
  return own;
}

void note_empty_parts(const std::vector<uint64_t>& parts, Context& context) {
  const auto first = std::ranges::find(parts, 0U);
  if (first == parts.end()) return;
  const auto others = static_cast<uint64_t>(std::count(first + 1, parts.end(), 0U));
  context.note("part " + std::to_string(first - parts.begin() + 1) + " has no records" +
               (others > 0 ? ", like " + counted(others, "later part") : ""));
}

void split_population(Subjob& subjob, const SplitOptions& options, const PartSizes& sizes,
                      uint64_t seed) {
  Population& population = subjob.population();
  const std::unique_ptr<Splitter> splitter =
      splitter_for(with_templates_as_keys(options, population).value_or(options), sizes);
  const Plan plan = plan_job(population, splitter->needs(), {.save_index = options.save_index});
  Dealer dealer(*splitter, subjob.writers());
  subjob.execute(plan, *splitter, seed, dealer);

  Report& report = subjob.report();
  report.parts = dealer.counts();
  report.sampled = report.records - report.skipped;
  splitter->review_parts(report.parts, population);
  note_empty_parts(report.parts, population.context());
}

Report run(const Inputs& inputs, const SplitOptions& options, const PartSizes& sizes,
           const std::vector<Output>& outputs, FileSystem& system) {
  check_options(inputs, options);
  const bool names_columns = options.key || options.group_by;
  Job job(options, inputs, system, intent_to_write(outputs, names_columns), options.paired);
  const uint64_t seed = job.settle_seed(options.seed);
  const auto split_one = [&](size_t /*mate*/, Subjob& subjob) {
    subjob.run([&] { split_population(subjob, options, sizes, seed); });
  };
  const auto open_parts = [&](const std::vector<Output>& parts, Context& context) {
    if (sizes.are_folds()) job.outputs().expect_no_later_folds(parts);
    return job.outputs().open(parts, context);
  };
  if (options.paired) {
    const auto open = [&](size_t mate, Context& mate_context) {
      return open_parts(outputs_of_mate(outputs, mate), mate_context);
    };
    run_mates(job, inputs, options, open, split_one);
  } else {
    std::vector<RecordWriter*> writers = open_parts(outputs, job.context());
    Population population(job.inputs(), options, job.context(), job.intent());
    Subjob subjob(population, std::move(writers), job.report());
    split_one(0, subjob);
  }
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
