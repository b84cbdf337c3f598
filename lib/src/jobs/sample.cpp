#include "jobs/jobs.hpp"
#include "jobs/mates.hpp"
#include "jobs/output_log.hpp"
#include "jobs/templates.hpp"
#include "output/sharded_writer.hpp"
#include "selection/refusals.hpp"

namespace ladle {
namespace {

/// The state that the mates of one sample share.
struct Sampling {
  const SampleOptions& options;
  Selector& selector;
  uint64_t seed;
  /// The output order. Empty for input order.
  Order order;
};

bool takes_everything(const SampleOptions& options) {
  constexpr uint64_t kMany = uint64_t{1} << 62;
  return options.fraction ? options.fraction == 1.0 : options.count.of(kMany) == kMany;
}

/// Returns false if the selector's fallback must be used instead. `positions` may be null.
bool sample_with(Selector& selector, const Sampling& sampling, Subjob& subjob,
                 RecordWriter* positions) {
  Context& context = subjob.population().context();
  ReadPreferences preferences = preferences_of(sampling.options);
  preferences.reorders = static_cast<bool>(sampling.order);
  const Plan plan = plan_job(subjob.population(), selector.needs(), preferences);
  RecordWriter& writer = *subjob.writers().front();
  RecordWriter* rest = sampling.options.rest.empty() ? nullptr : subjob.writers().back();
  std::optional<Reorderer> reorderer;
  if (sampling.order) reorderer.emplace(sampling.order, context, plan.shuffling_memory);
  subjob.report().sampled = 0;
  OutputLog log(subjob.reshaping(0, reorderer ? static_cast<RecordSink&>(*reorderer) : writer),
                subjob.report().sampled);
  if (positions != nullptr) log.keep_positions(subjob.population());

  const auto check_size = [&](uint64_t records) {
    check_shard_count(writer.destination(), records);
    const uint64_t all = subjob.population().counted_records().value_or(0);
    if (rest != nullptr && all > records) check_shard_count(rest->destination(), all - records);
    if (reorderer) reorderer->require_room(records, 0);
  };
  if (reorderer && takes_everything(sampling.options)) {
    reorderer->require_room(0, static_cast<double>(subjob.population().least_record_bytes()));
  }
  RecordSink* const shaped_rest = rest != nullptr ? &subjob.reshaping(1, *rest) : nullptr;
  if (!subjob.execute(plan, selector, sampling.seed, log, shaped_rest, check_size)) return false;
  if (reorderer) {
    check_shard_count(writer.destination(), subjob.report().sampled);
    std::move(*reorderer).drain(writer);
  }
  reorderer.reset();  // Frees the memory that reordering the positions needs.
  if (positions != nullptr) {
    log.write_positions(*positions, sampling.order, plan.shuffling_memory, context);
    positions->finish();
  }
  return true;
}

void sample_population(const Sampling& sampling, Subjob& subjob, RecordWriter* positions) {
  if (sampling.order) subjob.population().disclaim_order();
  std::optional<DesignWeights> weights;
  if (adds_column(sampling.options, AddedColumn::weight)) {
    subjob.set_weights(
        &weights.emplace(sampling.options.group_by.names(), subjob.population().context()));
  }
  std::unique_ptr<Selector> fallback;
  const auto current = [&]() -> Selector& { return fallback ? *fallback : sampling.selector; };
  subjob.run([&] {
    while (!sample_with(current(), sampling, subjob, positions)) fallback = current().fallback();
  });
  if (is_sharded(sampling.options))
    subjob.report().shards = subjob.writers().front()->files().size();
}

}  // namespace

Report run_sample(const SampleRequest& request, FileSystem& system,
                  const HeaderVisitor& on_header) {
  request.check();
  if (request.outputs.empty()) throw UsageError(kOneOutputEach);
  const SampleOptions& options = request.options;
  Job job(options, request.inputs, system, request.intent(), request.paired);
  Context& context = job.context();
  std::optional<SampleOptions> keyed;  // Declared first, because it must outlive the selector.
  std::unique_ptr<Selector> selector = Selector::create(options);
  if ((selector->needs().decides_at_once || options.records) && !options.shuffle) {
    context.prefer_prompt_output();
  }
  if (!options.at.empty()) job.outputs().protect(options.at);
  RecordWriter* positions = options.save_positions ? &job.open(*options.save_positions) : nullptr;
  const OpenOutputs open = [&](size_t mate, Context& mate_context) {
    return job.outputs().open(request.outputs_of(mate), mate_context, options);
  };
  const uint64_t seed = job.settle_seed(options.seed);
  const Order own_order = selector->load(context);
  const Order order = own_order || !options.shuffle ? own_order : random_order(seed);

  if (request.paired) {
    run_mates(job, request.inputs, options, open, [&](size_t mate, Subjob& subjob) {
      sample_population({options, *selector, seed, order}, subjob, mate == 0 ? positions : nullptr);
    });
    selector->review(job.report(), context);
  } else {
    std::vector<RecordWriter*> writers = open(0, context);
    Population population(job.inputs(), options, context, job.intent());
    keyed = with_templates_as_keys(options, population);
    if (keyed) selector = Selector::create(*keyed);
    Subjob subjob(population, std::move(writers), job.report());
    if (on_header) {
      subjob.writers().front()->watch_header(on_header);
      subjob.keep_records_as_read();
      // The caller may write the records after the inputs are gone, so complete the schema now.
      if (const auto& schema = population.header().layout().schema) schema->complete(context);
    }
    sample_population({options, *selector, seed, order}, subjob, positions);
    selector->review(job.report(), context);
    population.report_matches(job.report());
  }
  return job.finish();
}

bool needs_count(const SampleOptions& options) {
  const std::unique_ptr<Selector> selector = Selector::create(options);
  if (options.fraction || !selector->traits().takes_count) return false;
  // The user may have meant an option such as --balance to give the count. An error about that
  // option is then more helpful than a request for -n.
  selector->check_options(1);
  check_companions(options);
  return true;
}

Report sample(const Inputs& inputs, const SampleOptions& options, const Output& output) {
  return run_sample({inputs, options, {output}}, FileSystem::kernel());
}

Report sample_paired(const Inputs& mates, const SampleOptions& options,
                     const std::vector<Output>& outputs) {
  return run_sample({mates, options, outputs, true}, FileSystem::kernel());
}

Report shuffle(const Inputs& inputs, const ShuffleOptions& options, const Output& output) {
  return sample(inputs, everything_shuffled(options), output);
}

Report shuffle_paired(const Inputs& mates, const ShuffleOptions& options,
                      const std::vector<Output>& outputs) {
  return sample_paired(mates, everything_shuffled(options), outputs);
}

}  // namespace ladle
