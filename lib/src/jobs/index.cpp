#include "index/index_location.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "readers/population.hpp"

namespace ladle {
namespace {

/// Each input stands alone here, so their headers and formats may differ.
Report for_each_shard(const Inputs& inputs, const InputOptions& options, FileSystem& system,
                      void (InputReader::*action)()) {
  Job job(options, inputs, system);
  Context& context = job.context();
  check_input_options(inputs, options);
  Stopwatch stopwatch;
  for (const auto& path : without_indexes(inputs, context)) {
    Spool table(context, context.memory(budget::kRankTableAlone));
    InputReader shard(path, options, context, table);
    new_index_path(shard.input());  // Refuses a pipe before waiting on it.
    shard.input().describe([](std::string_view /*header*/) {});
    (shard.*action)();
    job.report().records += shard.records().value_or(0);
    job.report().io.input_blocks += divide_up(shard.input().source().size(), context.block_size());
  }
  job.report().seconds.count = stopwatch.lap();
  return job.finish();
}

}  // namespace

Report run_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_shard(inputs, options, system, &InputReader::write_index);
}

Report run_check_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_shard(inputs, options, system, &InputReader::check_index);
}

Report index(const Inputs& inputs, const InputOptions& options) {
  return run_index(inputs, options, FileSystem::kernel());
}

Report check_index(const Inputs& inputs, const InputOptions& options) {
  return run_check_index(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
