#include "jobs/mates.hpp"

#include <fmt/core.h>

#include <deque>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "base/url.hpp"

namespace ladle {
namespace {

/// Runs the first task on this thread, and each other task on its own thread. A failure cancels the
/// other tasks.
void run_side_by_side(Context& context, size_t count, const std::function<void(size_t)>& task) {
  std::atomic<bool> has_failed = false;
  std::exception_ptr first_error;
  const auto guarded = [&](const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      if (!has_failed.exchange(true)) first_error = std::current_exception();
      context.cancel();
    }
  };
  std::vector<ThreadPool::Handle> others;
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

void add_pages(const PageReport& pages, std::optional<PageReport>& total) {
  const PageReport before = total.value_or(PageReport());
  total = {before.fetched + pages.fetched, before.bound + pages.bound, before.input + pages.input,
           before.is_estimate || pages.is_estimate};
}

void check_mate_counts(const std::string& first, uint64_t first_records, const std::string& other,
                       uint64_t other_records) {
  if (first_records == other_records) return;
  throw InputError(fmt::format(
      "the mates differ in length: {} has {} records and {} has {}; pair them up again first",
      first, with_commas(first_records), other, with_commas(other_records)));
}

void check_mate_names(const std::string& first, const MateNames& first_names,
                      const std::string& other, const MateNames& other_names, size_t mates) {
  const auto difference = first_names.first_difference(other_names);
  if (!difference) return;
  throw InputError(fmt::format(
      "the mates are out of step: the name of record {} is {} in {} but {} in {}; pair them up "
      "again first{}",
      with_commas(difference->position + 1), quote(difference->ours), first,
      quote(difference->theirs), other,
      mates > 2 ? ", or put lanes into one folder for each mate" : ""));
}

void check_mates(const Inputs& mates, const InputOptions& options) {
  refuse_with("--paired", !options.files_from.empty(), "--files-from",
              "name each mate, as a file or a folder");
  if (mates.size() < 2 || mates.size() > 8) throw UsageError("--paired needs from 2 to 8 inputs");
}

void run_mates(Job& job, const Inputs& inputs, const InputOptions& options, const OpenOutputs& open,
               const std::function<void(size_t, Subjob&)>& work) {
  const size_t mates = inputs.size();
  Context mate_context(job.context(), static_cast<unsigned>(mates));
  std::vector<std::vector<RecordWriter*>> writers;
  std::deque<MateNames> names;
  for (size_t mate = 0; mate < mates; ++mate) {
    writers.push_back(open(mate, mate_context));
    names.emplace_back(mate_context);
  }

  std::vector<Report> reports(mates, job.report());
  std::vector<std::string> files(mates);
  run_side_by_side(job.context(), mates, [&](size_t mate) {
    const Inputs& lanes = job.inputs_of(mate);
    Population population(lanes, options, mate_context, job.intent());
    Subjob subjob(population, writers[mate], reports[mate], &names[mate], mates);
    work(mate, subjob);
    files[mate] =
        lanes.front() == inputs[mate]
            ? population.name()
            : fmt::format("{} ({})", name_of_location(inputs[mate]), counted(lanes.size(), "file"));
  });

  Report& report = job.report();
  report = reports[0];
  for (size_t mate = 1; mate < mates; ++mate) {
    check_mate_counts(files[0], report.records, files[mate], reports[mate].records);
    check_mate_names(files[0], names[0], files[mate], names[mate], mates);
    report.io.input_blocks += reports[mate].io.input_blocks;
    report.io.avoidable_blocks += reports[mate].io.avoidable_blocks;
    report.io.bound_blocks += reports[mate].io.bound_blocks;
    if (const auto& pages = reports[mate].io.pages) add_pages(*pages, report.io.pages);
  }
}

}  // namespace ladle
