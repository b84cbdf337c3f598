#include "jobs/jobs.hpp"
#include "selection/refusals.hpp"
#include "jobs/mates.hpp"
#include "jobs/sample_request.hpp"
#include "selection/shuffler.hpp"

namespace ladle {
namespace {

class RecordCounter final : public RecordSink {
 public:
  /// Adds the records that it passes on to `count`.
  RecordCounter(RecordSink& next, uint64_t& count) : next_(next), count_(count) {}

  void write(uint64_t position, std::string_view fragment, bool last) override {
    count_ += last ? 1 : 0;
    next_.write(position, fragment, last);
  }
  void flush() override { next_.flush(); }

  std::unique_ptr<SinkBatch> make_batch() override {
    std::unique_ptr<SinkBatch> next = next_.make_batch();
    return next ? std::make_unique<Batch>(std::move(next), count_) : nullptr;
  }

 private:
  class Batch final : public SinkBatch {
   public:
    Batch(std::unique_ptr<SinkBatch> next, uint64_t& count)
        : next_(std::move(next)), count_(count) {}

    void begin(size_t count) override {
      count_ += count;
      next_->begin(count);
    }

    void take(std::span<const Record> records) override { next_->take(records); }
    void end() override { next_->end(); }

   private:
    std::unique_ptr<SinkBatch> next_;
    uint64_t& count_;
  };

  RecordSink& next_;
  uint64_t& count_;
};

/// False if the selector gave way.
bool sample_with(Selector& selector, Subjob& subjob, const SampleOptions& options, uint64_t seed) {
  Population& population = subjob.population();
  const Plan plan = plan_job(population, selector.needs(), wishes_of(options));
  RecordSink& writer = *subjob.writers().front();
  RecordSink* rest = options.rest.empty() ? nullptr : subjob.writers().back();
  std::optional<Shuffler> shuffler;
  if (options.shuffle) shuffler.emplace(seed, population.context(), plan.shuffling_memory);
  subjob.report().sampled = 0;
  RecordCounter counter(shuffler ? *shuffler : writer, subjob.report().sampled);

  if (!subjob.execute(plan, selector, seed, counter, rest)) return false;
  if (shuffler) std::move(*shuffler).drain(writer);
  return true;
}

void sample_population(Selector& selector, Subjob& subjob, const SampleOptions& options,
                       uint64_t seed) {
  if (options.shuffle) subjob.population().disclaim_order();
  std::unique_ptr<Selector> fallback;
  const auto current = [&]() -> Selector& { return fallback ? *fallback : selector; };
  subjob.run([&] {
    while (!sample_with(current(), subjob, options, seed)) fallback = current().fallback();
  });
}

Report run(const SampleRequest& request, FileSystem& system, Layout* layout) {
  request.check();
  if (request.outputs.empty()) throw UsageError(kOneOutputEach);
  const SampleOptions& options = request.options;
  Job job(options, request.inputs, system);
  Context& context = job.context();
  const std::unique_ptr<Selector> selector = Selector::create(options);
  if ((selector->needs().decides_at_once || options.records) && !options.shuffle) {
    context.prefer_prompt_output();
  }
  const uint64_t seed = job.settle_seed(options.seed);
  const OpenOutputs open = [&](size_t mate, Context& share) {
    return job.outputs().open(request.outputs_of(mate), share);
  };

  if (request.paired) {
    run_mates(job, request.inputs, options, open, [&](size_t /*mate*/, Subjob& subjob) {
      sample_population(*selector, subjob, options, seed);
    });
  } else {
    std::vector<RecordWriter*> writers = open(0, context);
    Population population(job.inputs(), options, context);
    Subjob subjob(population, std::move(writers), job.report());
    sample_population(*selector, subjob, options, seed);
    if (layout != nullptr) *layout = population.header().layout();
  }
  selector->review(job.report(), context);
  return job.finish();
}

}  // namespace

bool needs_count(const SampleOptions& options) {
  const std::unique_ptr<Selector> selector = Selector::create(options);
  if (options.fraction || !selector->takes_count()) return false;
  // An option such as --balance may have been meant to say it, and then its fault says more.
  selector->check_options(1);
  check_companions(options);
  return true;
}

Report run_sample(const Inputs& inputs, const SampleOptions& options, const Output& output,
                  FileSystem& system, Layout* layout) {
  return run({inputs, options, {output}}, system, layout);
}

Report run_sample_paired(const Inputs& mates, const SampleOptions& options,
                         const std::vector<Output>& outputs, FileSystem& system) {
  return run({mates, options, outputs, true}, system, nullptr);
}

Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output) {
  return run_sample(inputs, options, output, FileSystem::kernel());
}

Report sample_paired(const Inputs& mates, const SampleOptions& options,
                     const std::vector<Output>& outputs) {
  return run_sample_paired(mates, options, outputs, FileSystem::kernel());
}

Report shuffle(const Inputs& inputs, const ShuffleOptions& options, const Output& output) {
  return sample(inputs, everything_shuffled(options), output);
}

Report shuffle_paired(const Inputs& mates, const ShuffleOptions& options,
                      const std::vector<Output>& outputs) {
  return sample_paired(mates, everything_shuffled(options), outputs);
}

}  // namespace ladle
