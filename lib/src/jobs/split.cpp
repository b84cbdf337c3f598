#include <algorithm>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "jobs/dealer.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "jobs/part_shuffle.hpp"
#include "jobs/templates.hpp"
#include "output/output_names.hpp"
#include "output/sharded_writer.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

void check_options(const Inputs& inputs, const SplitOptions& options) {
  if (options.paired) check_mates(inputs, options);
  check_filter(options, options.paired ? 2 : 1);
  check_bins(options, options.group_by);
  for (const AddedColumn column : {AddedColumn::source, AddedColumn::weight}) {
    if (adds_column(options, column))
      throw UsageError("a split has no column " + std::string(name_of(column)));
  }
  refuse_both(options.shard_bytes.has_value(), "--shard-bytes", options.paired, "--paired",
              "the mates' shards would end at different records; use --shard-records");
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
  const Plan plan = plan_job(population, splitter->needs(),
                             {.save_index = options.save_index, .reorders = options.shuffle});
  const std::vector<RecordWriter*>& writers = subjob.writers();
  std::optional<PartShuffle> shuffle;
  if (options.shuffle)
    shuffle.emplace(writers.size(), seed, population.context(), plan.shuffling_memory);
  std::vector<RecordSink*> sinks;
  bool take_bytes = true;
  for (size_t part = 0; part < writers.size(); ++part) {
    sinks.push_back(&subjob.reshaping(part, shuffle ? shuffle->entrance(part) : *writers[part]));
    take_bytes &= sinks.back() == writers[part] && writers[part]->takes_bytes();
  }
  Dealer dealer(*splitter, std::move(sinks), take_bytes);
  subjob.execute(plan, *splitter, seed, dealer);
  if (shuffle) std::move(*shuffle).drain(writers);

  Report& report = subjob.report();
  report.parts = dealer.counts();
  report.sampled = report.records - report.skipped;
  splitter->review_parts(report.parts, population);
  note_empty_parts(report.parts, population.context());
  population.report_matches(report);
}

Report run(const Inputs& inputs, const SplitOptions& options, const PartSizes& sizes,
           const std::vector<Output>& outputs, FileSystem& system) {
  check_options(inputs, options);
  const OutputOptions sharding{options.shard_records, options.shard_bytes};
  const auto numbered = std::ranges::find_if(outputs, shard_pattern_of);
  if (!outputs.empty())
    check_sharding(sharding, {numbered == outputs.end() ? outputs.begin() : numbered, 1});
  Intent intent = intent_to_write(
      outputs,
      named_columns(options, {.value = options.key.names(), .stratum = options.group_by.names()}));
  intent.may_scan = !options.save_index;
  Job job(options, inputs, system, std::move(intent), options.paired);
  const uint64_t seed = job.settle_seed(options.seed);
  const auto split_one = [&](size_t /*mate*/, Subjob& subjob) {
    if (options.shuffle) subjob.population().disclaim_order();
    subjob.run([&] { split_population(subjob, options, sizes, seed); });
    for (size_t part = 0; is_sharded(sharding) && part < outputs.size(); ++part) {
      if (shard_pattern_of(outputs[part]) != nullptr)
        subjob.report().shards += subjob.writers()[part]->files().size();
    }
  };
  const auto open_parts = [&](const std::vector<Output>& parts, Context& context) {
    if (sizes.are_folds()) job.outputs().expect_no_later_folds(parts);
    return job.outputs().open(parts, context, sharding);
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
