#include "jobs/dealer.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "jobs/part_shuffle.hpp"
#include "jobs/split_request.hpp"
#include "jobs/subjob.hpp"
#include "output/sharded_writer.hpp"

namespace ladle {
namespace {

void split_population(Subjob& subjob, const SplitRequest& request, uint64_t seed) {
  const SplitOptions& options = request.options;
  Population& population = subjob.population();
  const std::unique_ptr<Splitter> splitter = request.make_splitter(population);
  const Plan plan = plan_job(population, splitter->needs(),
                             {.save_index = options.save_index, .reorders = options.shuffle});

  const std::vector<RecordWriter*>& writers = subjob.writers();
  std::optional<PartShuffle> shuffle;
  if (options.shuffle)
    shuffle.emplace(writers.size(), random_order(seed), population.context(),
                    plan.shuffling_memory);
  std::vector<RecordSink*> sinks;
  bool take_bytes = true;
  for (size_t part = 0; part < writers.size(); ++part) {
    sinks.push_back(&subjob.reshaping(part, shuffle ? shuffle->entrance(part) : *writers[part]));
    take_bytes &= sinks.back() == writers[part] && writers[part]->takes_bytes();
  }
  Dealer dealer(std::bind_front(&Splitter::next_parts, splitter.get()), std::move(sinks),
                take_bytes);
  subjob.execute(plan, *splitter, seed, dealer);
  if (shuffle) std::move(*shuffle).drain({writers.begin(), writers.end()});

  subjob.report().parts = dealer.counts();
  SplitRequest::review(*splitter, population, subjob.report());
}

Report run_split_request(const SplitRequest& request, FileSystem& system) {
  request.check();
  const SplitOptions& options = request.options;
  Job job(options, request.inputs, system, request.intent(), options.paired);
  const uint64_t seed = job.settle_seed(options.seed);

  const auto split_one = [&](size_t /*mate*/, Subjob& subjob) {
    if (options.shuffle) subjob.population().disclaim_order();
    subjob.run([&] { split_population(subjob, request, seed); });
    for (size_t part = 0; is_sharded(request.sharding()) && part < request.outputs.size(); ++part) {
      if (shard_pattern_of(request.outputs[part]) != nullptr)
        subjob.report().shards += subjob.writers()[part]->files().size();
    }
  };
  const auto open_parts = [&](size_t mate, Context& context) {
    const std::vector<Output> parts = request.outputs_of(mate);
    if (request.sizes.are_folds()) job.outputs().expect_no_later_folds(parts, context);
    return job.outputs().open(parts, context, request.sharding());
  };

  if (options.paired) {
    run_mates(job, request.inputs, options, open_parts, split_one);
  } else {
    std::vector<RecordWriter*> writers = open_parts(0, job.context());
    Population population(job.inputs(), options, job.context(), job.intent());
    Subjob subjob(population, std::move(writers), job.report());
    split_one(0, subjob);
  }
  return job.finish();
}

}  // namespace

Report run_split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts,
                 FileSystem& system) {
  return run_split_request(SplitRequest::of_parts(inputs, options, parts), system);
}

Report run_split_into_folds(const Inputs& inputs, const SplitOptions& options,
                            const std::vector<Output>& folds, FileSystem& system) {
  return run_split_request(SplitRequest::of_folds(inputs, options, folds), system);
}

Report split(const Inputs& inputs, const SplitOptions& options, const std::vector<Part>& parts) {
  return run_split(inputs, options, parts, FileSystem::kernel());
}

Report split_into_folds(const Inputs& inputs, const SplitOptions& options,
                        const std::vector<Output>& folds) {
  return run_split_into_folds(inputs, options, folds, FileSystem::kernel());
}

}  // namespace ladle
