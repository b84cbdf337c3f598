#include "index/index_location.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "readers/input_reader.hpp"

namespace ladle {
namespace {

/// Each input stands alone here, so their headers and formats may differ.
Report for_each_input(const Inputs& inputs, const InputOptions& options, FileSystem& system,
                      void (InputReader::*action)()) {
  Job job(options, inputs, system);
  Context& context = job.context();
  Stopwatch stopwatch;
  for (const auto& path : job.inputs()) {
    Spool table(context, context.memory(budget::kRankTableAlone));
    const ReaderSetting setting{options, context, table, nullptr};
    InputReader reader(path, setting);
    new_index_path(reader.input());  // Refuses a pipe before waiting on it.
    reader.read_head();
    (reader.*action)();
    const ReaderFacts facts = reader.facts();
    job.report().records += facts.records.value_or(0);
    job.report().io.input_blocks += divide_up(facts.stored_bytes, context.block_size());
  }
  job.report().seconds.count = stopwatch.lap();
  return job.finish();
}

}  // namespace

Report run_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, &InputReader::write_index);
}

Report run_check_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, &InputReader::check_index);
}

Report index(const Inputs& inputs, const InputOptions& options) {
  return run_index(inputs, options, FileSystem::kernel());
}

Report check_index(const Inputs& inputs, const InputOptions& options) {
  return run_check_index(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
