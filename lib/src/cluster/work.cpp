#include "cluster/work.hpp"

#include <list>

#include "formats/column_choice.hpp"
#include "jobs/templates.hpp"
#include "output/sharded_writer.hpp"
#include "selection/groups/allotment.hpp"
#include "selection/refusals.hpp"

namespace ladle::cluster {
namespace {

using Role = WorkOutput::Role;

Location name_of_output(const Output& output) {
  if (!std::holds_alternative<Output::File>(output.target()))
    throw UsageError("a cluster writes only to files");
  return path_of(output);
}

/// Only an output with {} in its name is cut into shards.
WorkOutput work_output(const Output& output, Role role, std::optional<size_t> source,
                       const OutputOptions& sharding) {
  WorkOutput made{name_of_output(output), role, source};
  if (shard_pattern_of(output) != nullptr)
    made.sharding = {sharding.shard_records, sharding.shard_bytes};
  return made;
}

ListedInputs list_each_mate(const Inputs& inputs, const Work& work, Context& context) {
  ListedInputs listed =
      list_mates(inputs, work.are_mates, *work.options, work.sources.front().intent, context);
  if (!work.are_mates) listed.of_mates = {listed.files};
  return listed;
}

void refuse_probing(const ProbeOptions& options) {
  if (options.probe)
    throw UsageError("probe works on one machine only; a cluster scans, or reads indexes");
}

class CountWork final : public Work {
 public:
  CountWork(const Inputs& inputs, const CountOptions& count) : inputs_(inputs) {
    refuse_probing(count);
    check_filter(count, 1);
    check_probe_options(count, count);
    options = &count;
    sources = {{&count, {.columns = named_columns(count, {})}}};
  }

  ListedInputs list(Context& context) const override {
    return list_each_mate(inputs_, *this, context);
  }

  std::unique_ptr<Selector> make_selector(size_t /*source*/, Population& /*population*/) override {
    return nullptr;
  }

  void conclude(size_t /*source*/, const Selector* /*selector*/, const Population& population,
                Yield yield, Report& report) const override {
    report = std::move(yield.report);
    population.report_matches(report);
  }

 private:
  const Inputs& inputs_;
};

class SampleWork final : public Work {
 public:
  explicit SampleWork(const SampleRequest& request) : inputs_(request.inputs) {
    const SampleOptions& given = request.options;
    refuse_probing(given);
    request.check();
    options = sample = &given;
    seed = given.seed;
    are_mates = request.paired;
    shuffles = given.shuffle;
    for (size_t mate = 0; mate < request.mates(); ++mate) {
      sources.push_back({&given, request.intent(), *seed});
      for (Role role = Role::chosen; const Output& output : request.outputs_of(mate))
        outputs.push_back(work_output(output, std::exchange(role, Role::rest), mate, given));
    }
    if (given.save_positions)
      outputs.push_back({name_of_output(*given.save_positions), Role::positions, 0});
  }

  ListedInputs list(Context& context) const override {
    return list_each_mate(inputs_, *this, context);
  }

  std::unique_ptr<Selector> make_selector(size_t /*source*/, Population& population) override {
    std::optional<SampleOptions> keyed =
        are_mates ? std::nullopt : with_templates_as_keys(*sample, population);
    std::unique_ptr<Selector> selector =
        Selector::create(keyed ? keyed_.emplace_back(*keyed) : *sample);
    selector->check_inputs(population);
    return selector;
  }

  void conclude(size_t /*source*/, const Selector* selector, const Population& population,
                Yield yield, Report& report) const override {
    report = std::move(yield.report);
    report.parts.clear();
    selector->review(report, population.context());
    population.report_matches(report);
  }

 private:
  const Inputs& inputs_;
  std::list<SampleOptions> keyed_;
};

class SplitWork final : public Work {
 public:
  explicit SplitWork(SplitRequest request) : request_(std::move(request)) {
    request_.check();
    const SplitOptions& given = request_.options;
    options = &given;
    seed = given.seed;
    are_mates = given.paired;
    shuffles = given.shuffle;
    has_folds = request_.sizes.are_folds();
    for (size_t mate = 0; mate < (are_mates ? request_.inputs.size() : 1); ++mate) {
      sources.push_back({&given, request_.intent(), *seed});
      for (const Output& output : request_.outputs_of(mate))
        outputs.push_back(work_output(output, Role::chosen, mate, request_.sharding()));
    }
  }

  ListedInputs list(Context& context) const override {
    return list_each_mate(request_.inputs, *this, context);
  }

  std::unique_ptr<Selector> make_selector(size_t /*source*/, Population& population) override {
    std::unique_ptr<Selector> splitter = request_.make_splitter(population);
    splitter->check_inputs(population);
    return splitter;
  }

  void conclude(size_t /*source*/, const Selector* selector, const Population& population,
                Yield yield, Report& report) const override {
    report = std::move(yield.report);
    SplitRequest::review(dynamic_cast<const Splitter&>(*selector), population, report);
  }

 private:
  SplitRequest request_;
};

class MixWork final : public Work {
 public:
  MixWork(const std::vector<Source>& given, const MixOptions& mix, const Output& output)
      : request_(given, mix, output) {
    options = &request_.job_options();
    seed = mix.seed;
    shuffles = true;
    for (size_t number = 0; const Source& source : request_.sources()) {
      sources.push_back({&source, request_.intent_of(number), MixRequest::seed_of(number, *seed)});
      ++number;
    }
    for (Role role = Role::chosen; const Output& own : request_.outputs())
      outputs.push_back(
          work_output(own, std::exchange(role, Role::holdout), std::nullopt, request_.sharding()));
  }

  ListedInputs list(Context& context) const override { return request_.list_sources(context); }

  std::unique_ptr<Selector> make_selector(size_t source, Population& population) override {
    request_.check_source(source, population);
    return std::make_unique<SourceSelector>(request_.selector_for(source));
  }

  void hold_out(size_t source, Population& population,
                const std::function<void(const Record&)>& receive) const override {
    request_.hold_out(source, population, seed.value(), receive);
  }

  void conclude(size_t source, const Selector* selector, const Population& population, Yield yield,
                Report& report) const override {
    request_.add_to_report(source, population,
                           dynamic_cast<const SourceSelector&>(*selector).result(), yield.held_out,
                           std::move(yield.report), report);
  }

 private:
  MixRequest request_;
};

}  // namespace

std::unique_ptr<Work> Work::of_count(const Inputs& inputs, const CountOptions& options) {
  return std::make_unique<CountWork>(inputs, options);
}

std::unique_ptr<Work> Work::of_sample(const SampleRequest& request) {
  return std::make_unique<SampleWork>(request);
}

std::unique_ptr<Work> Work::of_split(const SplitRequest& request) {
  return std::make_unique<SplitWork>(request);
}

std::unique_ptr<Work> Work::of_mix(const std::vector<Source>& sources, const MixOptions& options,
                                   const Output& output) {
  return std::make_unique<MixWork>(sources, options, output);
}

InputOptions Work::own_options() const {
  InputOptions own = *options;
  if (!store_of(own.temp_dir).is_local()) own.temp_dir.clear();
  return own;
}

bool Work::writes_a_part_per_task() const {
  if (sample == nullptr || are_mates || is_sharded(*sample)) return false;
  const bool keeps_order = !shuffles && sample->at.empty() && !(sample->key && sample->replace);
  return keeps_order &&
         outputs.front().name.filename().native().find(kNumberMark) != std::string::npos;
}

bool Work::adds_weights() const {
  return sample != nullptr && adds_column(*sample, AddedColumn::weight);
}

std::optional<GroupListing> Work::first_listing() const {
  if (sample == nullptr || !sample->group_by) return std::nullopt;
  return GroupListing::of(plain_quotas(*sample));
}

std::vector<size_t> Work::outputs_of(size_t source, Role role) const {
  std::vector<size_t> numbers;
  for (size_t number = 0; number < outputs.size(); ++number) {
    if (outputs[number].role == role && outputs[number].takes_from(source))
      numbers.push_back(number);
  }
  return numbers;
}

}  // namespace ladle::cluster
