#include "index/index_location.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "readers/byte_range_reader.hpp"
#include "readers/lazy_reader.hpp"
#include "storage/store.hpp"
#include "storage/workers.hpp"

namespace ladle {
namespace {

using Action = void (ByteRangeReader::*)(Context&);

/// Each input is handled on its own, so the inputs' headers and formats may differ.
Report for_each_input(const Inputs& inputs, const InputOptions& options, FileSystem& system,
                      Action action) {
  Job job(options, inputs, system);
  Context& context = job.context();
  Stopwatch stopwatch;
  const Inputs& paths = job.inputs();
  std::vector<std::pair<uint64_t, uint64_t>> records_and_bytes(paths.size());
  std::atomic<size_t> done = 0;
  const auto act_on = [&](size_t index, Context& worker) {
    ReaderSetting setting(options, worker, worker.memory(budget::kRankTableAlone));
    LazyReader reader(paths[index], setting, worker);
    // `new_index_path` throws for a pipe. Call it before waiting for the pipe's data.
    const bool writes = action != &ByteRangeReader::check_index;
    if (writes || index_paths(reader.input()).empty()) new_index_path(reader.input());
    // A format with a reader of its own has no index.
    if (auto* ranges = dynamic_cast<ByteRangeReader*>(&reader.open(worker))) {
      (ranges->*action)(worker);
    }
    const ReaderFacts facts = reader.facts();
    records_and_bytes[index] = {facts.records.value_or(0), facts.stored_bytes};
    ++done;
  };
  // The likely memory for one input: its decoder's window, and the restart points in memory.
  constexpr uint64_t kLikelyWindow = 10 * kMiB;
  run_on_workers(context, paths.size(),
                 affordable_workers(context, paths.size(), kLikelyWindow, context.decoding_memory(),
                                    count_remote(paths)),
                 act_on, [&] { context.progress("counting", done, paths.size()); });
  for (const auto& [records, bytes] : records_and_bytes) {
    job.report().records += records;
    job.report().io.input_blocks += divide_up(bytes, context.block_size());
  }
  job.report().seconds.count = stopwatch.lap();
  return job.finish();
}

}  // namespace

Report run_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, &ByteRangeReader::write_index);
}

Report run_check_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, &ByteRangeReader::check_index);
}

Report run_update_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, &ByteRangeReader::update_index);
}

Report index(const Inputs& inputs, const InputOptions& options) {
  return run_index(inputs, options, FileSystem::kernel());
}

Report update_index(const Inputs& inputs, const InputOptions& options) {
  return run_update_index(inputs, options, FileSystem::kernel());
}

Report check_index(const Inputs& inputs, const InputOptions& options) {
  return run_check_index(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
