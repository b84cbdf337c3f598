#include "jobs/jobs.hpp"
#include "jobs/sample_options.hpp"
#include "jobs/sampler.hpp"
#include "selection/prober.hpp"
#include "selection/shuffler.hpp"

namespace ladle {
namespace {

class Counter final : public RecordSink {
 public:
  Counter(RecordSink& next, uint64_t& count) : next_(next), count_(count = 0) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    count_ += last ? 1 : 0;
    next_.write(position, fragment, last);
  }
  void flush() override { next_.flush(); }

 private:
  RecordSink& next_;
  uint64_t& count_;
};

void choose(const Sampler& sampler) {
  const Plan plan = plan_sample(sampler.subjob.population(), sampler.options);
  sampler.subjob.report().strategy = plan.strategy();
  if (sampler.options.fraction) return sample_independently(sampler);
  if (reads_columns(sampler.options)) return sample_by_columns(sampler);
  sample_uniformly(sampler, plan.route);
}

void sample_subjob(Subjob& subjob, const SampleOptions& options, uint64_t seed) {
  std::optional<Prober> prober;
  if (options.probe) prober.emplace(subjob.population(), options, seed);
  subjob.run([&] {
    RecordWriter& writer = *subjob.writers().front();
    const MemoryShares shares = share_memory(subjob.context(), options);
    std::optional<Shuffler> shuffler;
    if (options.shuffle) shuffler.emplace(seed, subjob.context(), shares.shuffling);
    RecordSink& checked = subjob.checked(shuffler ? static_cast<RecordSink&>(*shuffler) : writer);
    Counter counter(checked, subjob.report().sampled);
    RecordSink* rest = options.rest.empty() ? nullptr : subjob.writers().back();

    if (prober && prober->sample(options.count.of(0), shares.choosing, counter)) {
      prober->add_to(subjob.report());
    } else {
      prober.reset();
      choose({subjob, options, seed, counter, rest, shares.choosing});
    }
    if (shuffler) std::move(*shuffler).drain(writer);
    subjob.end_stage(&Timings::fetch);
  });
}

Report run(const Inputs& inputs, const SampleOptions& options, const std::vector<Output>& outputs,
           FileSystem& system, Layout* layout) {
  check_sample_options(options, outputs.size());
  Job job(options, inputs, system);
  if ((options.fraction || options.records) && !options.shuffle)
    job.context().prefer_prompt_output();
  const uint64_t seed = job.settle_seed(options.seed);
  std::vector<std::vector<Output>> subjobs(outputs.size());
  for (size_t subjob = 0; subjob < subjobs.size(); ++subjob) {
    subjobs[subjob].push_back(outputs[subjob]);
    if (!options.rest.empty()) subjobs[subjob].push_back(options.rest[subjob]);
  }
  const auto work = [&](Subjob& subjob) {
    sample_subjob(subjob, options, seed);
    if (layout != nullptr) *layout = subjob.population().first_input().layout();
  };
  if (subjobs.size() == 1) {
    run_subjob(job, inputs, options, subjobs.front(), work);
  } else {
    run_mates(job, inputs, options, subjobs, work);
  }
  if (!options.group_by)
    job.note_if_short_of(options.count, options.weight ? " with a weight above 0" : "");
  return job.finish();
}

}  // namespace

Report run_sample(const Inputs& inputs, const SampleOptions& options, const Output& output,
                  FileSystem& system, Layout* layout) {
  return run(inputs, options, {output}, system, layout);
}

Report run_sample_paired(const Inputs& mates, const SampleOptions& options,
                         const std::vector<Output>& outputs, FileSystem& system) {
  if (mates.size() < 2 || mates.size() > 8) throw UsageError("--paired needs from 2 to 8 inputs");
  if (outputs.size() != mates.size()) throw UsageError("--paired needs one -o for each input");
  return run(mates, options, outputs, system, nullptr);
}

Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output) {
  return run_sample(inputs, options, output, FileSystem::kernel());
}

Report sample_paired(const Inputs& mates, const SampleOptions& options,
                     const std::vector<Output>& outputs) {
  return run_sample_paired(mates, options, outputs, FileSystem::kernel());
}

}  // namespace ladle
