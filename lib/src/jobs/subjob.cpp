#include "jobs/subjob.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "base/text.hpp"

namespace ladle {
namespace {

std::vector<RecordWriter*> open_all(Job& job, const std::vector<Output>& outputs,
                                    Context& context) {
  std::vector<RecordWriter*> writers;
  writers.reserve(outputs.size());
  for (const Output& output : outputs)
    writers.push_back(&job.open(output, context, outputs.size()));
  return writers;
}

/// Runs the first task here and the others on threads. A failure cancels the rest.
void run_side_by_side(Context& context, size_t count, const std::function<void(size_t)>& task) {
  std::mutex mutex;
  std::exception_ptr first_error;
  const auto guarded = [&](const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!first_error) first_error = std::current_exception();
      context.cancel();
    }
  };
  std::vector<ThreadPool::Loan> others;
  guarded([&] {
    for (size_t i = 1; i < count; ++i) {
      others.push_back(context.pool().start([&, i] { guarded([&] { task(i); }); }));
    }
    task(0);
    for (const auto& other : others) {
      while (!other.ends_within(std::chrono::milliseconds(50))) {
        context.progress("reading", 0, 0);
      }
    }
  });
  others.clear();
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace

Subjob::Subjob(const Inputs& inputs, const InputOptions& options, Context& context,
               std::vector<RecordWriter*> writers, MateNames* names)
    : population_(inputs, options, context), writers_(std::move(writers)), names_(names) {}

RecordSink& Subjob::checked(RecordSink& sink) {
  const Layout& layout = population_.first_input().layout();
  if (auto audit = population_.header().make_audit(&sink))
    return *checks_.emplace_back(std::move(audit));
  if (layout.format->traits().has_mate_names && names_ != nullptr) {
    return *checks_.emplace_back(names_->start_recording(sink));
  }
  return sink;
}

void Subjob::run(const std::function<void()>& attempt) {
  population_.retry_without_bad_indexes(
      [&] {
        for (RecordWriter* writer : writers_) {
          population_.header().replay(
              [&](std::string_view fragment) { writer->write_header(fragment); });
        }
        attempt();
      },
      [&] { return std::ranges::all_of(writers_, &RecordWriter::restart); });
  for (RecordWriter* writer : writers_) writer->finish();
  population_.add_to(report_);
}

void run_subjob(Job& job, const Inputs& inputs, const InputOptions& options,
                const std::vector<Output>& outputs, const std::function<void(Subjob&)>& work) {
  check_input_options(inputs, options);
  Subjob subjob(inputs, options, job.context(), open_all(job, outputs, job.context()), nullptr);
  work(subjob);
  job.adopt(subjob.report());
}

void run_mates(Job& job, const Inputs& inputs, const InputOptions& options,
               const std::vector<std::vector<Output>>& outputs,
               const std::function<void(Subjob&)>& work) {
  check_input_options(inputs, options);
  const size_t mates = inputs.size();
  Context share(job.context(), static_cast<unsigned>(mates));
  std::vector<std::vector<RecordWriter*>> writers;
  std::deque<MateNames> names;
  for (size_t mate = 0; mate < mates; ++mate) {
    writers.push_back(open_all(job, outputs[mate], share));
    names.emplace_back(share);
  }

  std::vector<Report> reports(mates);
  std::vector<std::string> files(mates);
  run_side_by_side(job.context(), mates, [&](size_t mate) {
    Subjob subjob({inputs[mate]}, options, share, writers[mate], &names[mate]);
    work(subjob);
    reports[mate] = subjob.report();
    files[mate] = subjob.population().first_input().name();
  });

  for (size_t mate = 1; mate < mates; ++mate) {
    if (reports[mate].records != reports[0].records) {
      throw InputError(
          fmt::format("the mates differ in length: {} has {} records and {} has {}; "
                      "pair them up again first",
                      files[0], reports[0].records, files[mate], reports[mate].records));
    }
    if (const auto difference = names[0].first_difference(names[mate])) {
      throw InputError(fmt::format(
          "the mates are out of step: the name of record {} is {} in {} but {} in {}; pair them up "
          "again first",
          with_commas(difference->position + 1), quote(difference->ours), files[0],
          quote(difference->theirs), files[mate]));
    }
    reports[0].io.input_blocks += reports[mate].io.input_blocks;
    reports[0].io.bound_blocks += reports[mate].io.bound_blocks;
  }
  job.adopt(reports[0]);
}

}  // namespace ladle
