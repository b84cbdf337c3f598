// `ladle mix`: an exact sample of each source, and then one shuffle of them all.

#include <fmt/core.h>

#include <cmath>
#include <deque>

#include "base/checks.hpp"
#include "base/url.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mix_shares.hpp"
#include "jobs/output_log.hpp"
#include "jobs/subjob.hpp"
#include "output/sharded_writer.hpp"
#include "random/philox.hpp"
#include "selection/groups/ranking.hpp"
#include "selection/refusals.hpp"
#include "shaping/holdout.hpp"

namespace ladle {
namespace {

/// Takes the start of a random order of one source, in a single pass.
class SourceSelector final : public Selector {
 public:
  SourceSelector(const Source& source, Count amount, const MixOptions& options)
      : request_{.columns = {.size = options.budget ? source.size_by.value_or("bytes")
                                                    : std::optional<std::string>()},
                 .allotment = Allotment(amount),
                 .upsample = options.upsample || amount.is_percentage(),
                 .reads_once = true} {}

  const RankingResult& result() const { return result_; }

  Traits traits() const override { return {.columns = request_.columns}; }
  Needs needs() const override { return {.reading = Needs::Reading::columns}; }

  bool choose(const SelectionContext& selection) override {
    result_ = choose_by_rank(selection, request_);
    return true;
  }

 private:
  RankingRequest request_;
  RankingResult result_;
};

/// The options of the job as a whole, in the form that a Job takes.
InputOptions job_options_of(const MixOptions& options) {
  InputOptions job;
  static_cast<RunOptions&>(job) = options;
  job.allow = options.allow;
  return job;
}

std::vector<Source> completed_sources(std::vector<Source> sources, const MixOptions& options) {
  for (Source& source : sources) {
    static_cast<RunOptions&>(source) = options;
    source.add_columns = options.add_columns;
    source.allow.insert(source.allow.end(), options.allow.begin(), options.allow.end());
    check_input_options({source.path}, source);
    check_filter(source, 1);
    if (source.key && !options.holdout) throw UsageError("in a mix, --key goes with --holdout");
    if (adds_column(source, AddedColumn::weight)) throw UsageError("a mix has no column _weight");
    if (source.save_index || !source.bins.empty() || !source.files_from.empty()) {
      throw UsageError("a source takes neither --save-index, --bins nor --files-from");
    }
  }
  const auto has_key = [](const Source& source) { return static_cast<bool>(source.key); };
  if (std::ranges::any_of(sources, has_key) && !std::ranges::all_of(sources, has_key)) {
    throw UsageError(
        "only some sources have --key, so equal records could fall on both sides of the holdout; "
        "give it for each, or once before the first --source");
  }
  if (std::ranges::count(sources, "-", &Source::path) > 1)
    throw UsageError("only one source can be standard input");
  return sources;
}

Intent intent_of(const Source& source) {
  return {.gives_records = true,
          .columns = named_columns(source, {.value = source.key.names(), .size = source.size_by}),
          .may_scan = true,
          .source = name_of_location(source.path)};
}

class Mix {
 public:
  Mix(const std::vector<Source>& sources, const MixOptions& options, FileSystem& system)
      : options_(options),
        amounts_(amounts_of_sources(sources, options)),
        sources_(completed_sources(sources, options)),
        job_options_(job_options_of(options)),
        job_(job_options_, system, [this](Context& context) { return list_sources(context); }),
        context_(job_.context()),
        seed_(job_.settle_seed(options.seed)) {}

  Report run(const Output& output, const HeaderVisitor& on_header) {
    const OutputOptions sharding{options_.shard_records, options_.shard_bytes};
    std::vector<Output> outputs = {output};
    check_sharding(sharding, outputs);
    if (options_.holdout) outputs.push_back(options_.holdout->output);
    const std::vector<RecordWriter*> targets = job_.outputs().open(outputs, context_, sharding);
    if (on_header) targets.front()->watch_header(on_header);

    OutputShaping shaping(open_sources(), targets,
                          /*first_gets_raw_records=*/static_cast<bool>(on_header));
    shaping.write_headers();
    Reorderer shuffle(random_order(seed_), context_,
                      context_.memory(budget::kShufflingAfterChoice));
    for (size_t number = 0; number < sources_.size(); ++number)
      sample_source(number, shaping, shuffle);

    Stopwatch stopwatch;
    Report& report = job_.report();
    check_shard_count(targets.front()->destination(), report.sampled);
    std::move(shuffle).drain(*shaping.writers().front());
    shaping.finish();
    report.seconds.fetch += stopwatch.lap();
    report.strategy = "stream";
    report.io.bound_blocks = std::min(report.sampled, report.io.input_blocks);
    if (is_sharded(sharding)) report.shards = targets.front()->files().size();
    return job_.finish();
  }

 private:
  ListedInputs list_sources(Context& context) const {
    ListedInputs listed;
    for (const Source& source : sources_) {
      const Inputs& files = listed.of_mates.emplace_back(
          list_inputs({source.path}, source, intent_of(source), context));
      listed.files.insert(listed.files.end(), files.begin(), files.end());
    }
    return listed;
  }

  /// Reads the heads of all sources, so that a wrong column is found before any work.
  std::vector<const Population*> open_sources() {
    std::vector<const Population*> opened;
    for (size_t number = 0; number < sources_.size(); ++number) {
      const Source& source = sources_[number];
      Population& population =
          populations_.emplace_back(job_.inputs_of(number), source, context_, intent_of(source));
      population.disclaim_order();
      if (population.header().has_pairs() && !allows(source, Check::parted_mates)) {
        throw InputError(population.name() +
                         ": these alignments are paired, and a mix would part mates; to mix single "
                         "alignments, give --allow parted-mates");
      }
      SourceSelector(source, amounts_[number], options_).check_inputs(population);
      if (const auto& schema = population.header().layout().schema) schema->complete(context_);
      opened.push_back(&population);
    }
    return opened;
  }

  void sample_source(size_t number, const OutputShaping& shaping, RecordSink& shuffle) {
    const Source& source = sources_[number];
    Population& population = populations_[number];
    SourceReport& own = job_.report().sources.emplace_back(
        SourceReport{name_of_location(source.path), source.share});
    std::optional<RecordShaper> shaper;
    if (options_.holdout) {
      shaper.emplace(population, shaping.form(1));
      population.hold_out(
          holdout_by_hash(population, source.key.names(), options_.holdout->fraction, seed_),
          [&](const Record& record) {
            const auto [layout, row] = population.locate(record.position);
            shaping.writers().back()->write(record.position,
                                            shaper->shape(record.bytes, layout, row, 1), true);
            ++own.held_out;
          });
    }
    const std::unique_ptr<RecordSink> reshaper =
        make_reshaper(population, shaping.form(0), nullptr, shuffle);
    OutputLog log(reshaper ? *reshaper : shuffle, own.sampled);
    SourceSelector selector(source, amounts_[number], options_);
    Report report;
    Stopwatch stopwatch;
    Subjob(population, {}, report)
        .execute(plan_job(population, selector.needs(), {.reorders = true}), selector,
                 Words{seed_, Purpose::source_seeds}[number], log);
    report.seconds.fetch = stopwatch.lap() - report.seconds.count;
    population.report_matches(report);
    refuse_shortfall(number, selector.result());
    own.records = report.records;
    own.matched = report.matched.value_or(report.records) + own.held_out;
    own.amount = size_of_amount(selector.result().taken);
    own.passes = own.amount > 0 ? own.amount / size_of_amount(selector.result().available) : 0;
    review_source(own, population);
    add_to_report(own, report, population);
  }

  void review_source(const SourceReport& source, const Population& population) const {
    if (source.records > 0 && source.matched == 0)
      throw InputError(population.name() +
                       ": no record passes the filter; check it, or drop this source");
    if (!options_.holdout) return;
    const double expected = options_.holdout->fraction * static_cast<double>(source.matched);
    const double surplus = std::abs(static_cast<double>(source.held_out) - expected);
    if (surplus <= expected / 5 || surplus <= 4 * std::sqrt(expected)) return;
    context_.note_about(
        population.name(),
        fmt::format("the holdout has {} of its {}, since equal records or keys stay together",
                    with_commas(source.held_out), counted(source.matched, "record")));
  }

  void refuse_shortfall(size_t number, const RankingResult& result) const {
    const std::optional<uint64_t> asked = plain_number(amounts_[number]);
    if (!asked || result.taken >= *asked * kUnit) return;
    const Source& source = sources_[number];
    const std::string unit = !options_.budget
                                 ? "records"
                                 : (is_among(source.size_by.value_or("bytes"), "bytes bases words")
                                        ? source.size_by.value_or("bytes")
                                        : "of " + quote(*source.size_by));
    throw InputError(fmt::format("{}: its share of {} is {} {}, but it has only {}; {}",
                                 name_of_location(source.path), source.share, with_commas(*asked),
                                 unit, with_commas(static_cast<uint64_t>(result.available / kUnit)),
                                 result.available > 0
                                     ? "give --upsample to repeat its records, or ask for less"
                                     : "check its filters"));
  }

  void add_to_report(const SourceReport& source, const Report& of_source,
                     const Population& population) {
    Report& report = job_.report();
    report.records += source.records;
    report.sampled += source.sampled;
    report.skipped += of_source.skipped;
    report.external_sort |= of_source.external_sort;
    if (std::ranges::any_of(sources_, has_filter_options))
      report.matched = report.matched.value_or(0) + source.matched;
    if (options_.budget) report.amount = report.amount.value_or(0) + source.amount;
    report.io.input_blocks += population.blocks();
    report.seconds.count += of_source.seconds.count;
    report.seconds.fetch += of_source.seconds.fetch;
  }

  const MixOptions& options_;
  std::vector<Count> amounts_;
  std::vector<Source> sources_;
  InputOptions job_options_;
  Job job_;
  Context& context_;
  uint64_t seed_;
  std::deque<Population> populations_;
};

}  // namespace

Report run_mix(const std::vector<Source>& sources, const MixOptions& options, const Output& output,
               FileSystem& system, const HeaderVisitor& on_header) {
  if (options.holdout && !(options.holdout->fraction >= 0 && options.holdout->fraction <= 1))
    throw UsageError("--holdout must be from 0% to 100%");
  return Mix(sources, options, system).run(output, on_header);
}

Report mix(const std::vector<Source>& sources, const MixOptions& options, const Output& output) {
  return run_mix(sources, options, output, FileSystem::kernel());
}

}  // namespace ladle
