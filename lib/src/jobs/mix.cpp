// `ladle mix`: an exact sample of each source, and then one shuffle of them all.

#include <algorithm>
#include <deque>

#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "jobs/mix_request.hpp"
#include "jobs/output_log.hpp"
#include "jobs/subjob.hpp"
#include "output/sharded_writer.hpp"
#include "selection/reorderer.hpp"
#include "shaping/output_shaping.hpp"

namespace ladle {
namespace {

class Mix {
 public:
  Mix(const MixRequest& request, FileSystem& system)
      : request_(request),
        job_(request.job_options(), system, std::bind_front(&MixRequest::list_sources, &request)),
        context_(job_.context()),
        seed_(job_.settle_seed(request.options().seed)) {}

  Report run(const HeaderVisitor& on_header) {
    const std::vector<RecordWriter*> targets =
        job_.outputs().open(request_.outputs(), context_, request_.sharding());
    if (on_header) targets.front()->watch_header(on_header);
    OutputShaping shaping(open_sources(), targets,
                          /*first_gets_raw_records=*/static_cast<bool>(on_header));
    shaping.write_headers();

    Reorderer shuffle(random_order(seed_), context_,
                      context_.memory(budget::kShufflingAfterChoice));
    for (size_t number = 0; number < populations_.size(); ++number)
      sample_source(number, shaping, shuffle);

    Stopwatch stopwatch;
    Report& report = job_.report();
    check_shard_count(targets.front()->destination(), report.sampled);
    std::move(shuffle).drain(*shaping.writers().front());
    shaping.finish();
    report.seconds.fetch += stopwatch.lap();
    report.strategy = "stream";
    report.io.bound_blocks = std::min(report.sampled, report.io.input_blocks);
    if (is_sharded(request_.sharding())) report.shards = targets.front()->files().size();
    return job_.finish();
  }

 private:
  /// Reads the heads of all sources, so that a wrong column is found before any work.
  std::vector<const Population*> open_sources() {
    std::vector<const Population*> opened;
    for (size_t number = 0; number < request_.sources().size(); ++number) {
      Population& population = populations_.emplace_back(
          job_.inputs_of(number), request_.sources()[number], context_, request_.intent_of(number));
      population.disclaim_order();
      request_.check_source(number, population);
      if (const auto& schema = population.header().layout().schema) schema->complete(context_);
      opened.push_back(&population);
    }
    return opened;
  }

  void sample_source(size_t number, const OutputShaping& shaping, RecordSink& shuffle) {
    Population& population = populations_[number];
    std::optional<RecordShaper> shaper;
    if (request_.options().holdout) shaper.emplace(population, shaping.form(1));
    uint64_t held_out = 0;
    request_.hold_out(number, population, seed_, [&](const Record& record) {
      const auto [layout, row] = population.locate(record.position);
      shaping.writers().back()->write(record.position, shaper->shape(record.bytes, layout, row, 1),
                                      true);
      ++held_out;
    });

    const std::unique_ptr<RecordSink> reshaper =
        make_reshaper(population, shaping.form(0), nullptr, shuffle);
    Report report;
    OutputLog log(reshaper ? *reshaper : shuffle, report.sampled);
    SourceSelector selector = request_.selector_for(number);
    Stopwatch stopwatch;
    Subjob(population, {}, report)
        .execute(plan_job(population, selector.needs(), {.reorders = true}), selector,
                 MixRequest::seed_of(number, seed_), log);
    report.seconds.fetch = stopwatch.lap() - report.seconds.count;
    request_.add_to_report(number, population, selector.result(), held_out, report, job_.report());
    job_.report().io.input_blocks += population.blocks();
  }

  const MixRequest& request_;
  Job job_;
  Context& context_;
  uint64_t seed_;
  std::deque<Population> populations_;
};

}  // namespace

Report run_mix(const std::vector<Source>& sources, const MixOptions& options, const Output& output,
               FileSystem& system, const HeaderVisitor& on_header) {
  const MixRequest request(sources, options, output);
  return Mix(request, system).run(on_header);
}

Report mix(const std::vector<Source>& sources, const MixOptions& options, const Output& output) {
  return run_mix(sources, options, output, FileSystem::kernel());
}

}  // namespace ladle
