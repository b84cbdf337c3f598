#include "base/url.hpp"
#include "index/index_location.hpp"
#include "jobs/job.hpp"
#include "jobs/jobs.hpp"
#include "readers/input_reader.hpp"
#include "storage/side_by_side.hpp"

namespace ladle {
namespace {

enum class Action { write, check };

/// Each input stands alone here, so their headers and formats may differ.
Report for_each_input(const Inputs& inputs, const InputOptions& options, FileSystem& system,
                      Action action) {
  Job job(options, inputs, system);
  Context& context = job.context();
  Stopwatch stopwatch;
  const Inputs& paths = job.inputs();
  std::vector<std::pair<uint64_t, uint64_t>> records_and_bytes(paths.size());
  std::atomic<size_t> done = 0;
  const auto act_on = [&](size_t index, Context& lane) {
    Spool table(lane, lane.memory(budget::kRankTableAlone));
    std::mutex unshared;
    parquet::PageTally pages;
    const ReaderSetting setting{options, lane, table, unshared, pages, nullptr};
    InputReader reader(paths[index], setting);
    // Refuses a pipe before waiting on it.
    const bool writes = action == Action::write;
    if (writes || index_paths(reader.input()).empty()) new_index_path(reader.input());
    reader.read_head();
    const std::unique_ptr<RecordReader> without_index = reader.hand_over();
    if (!without_index) writes ? reader.write_index() : reader.check_index();
    const ReaderFacts facts = without_index ? without_index->facts() : reader.facts();
    records_and_bytes[index] = {facts.records.value_or(0), facts.stored_bytes};
    ++done;
  };
  constexpr uint64_t kLikelyWindow = 10 * kMiB;  // With the restart points that are held.
  run_on_lanes(context, paths.size(),
               affordable_lanes(context, paths.size(), kLikelyWindow, context.decoding_memory(),
                                count_urls(paths)),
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
  return for_each_input(inputs, options, system, Action::write);
}

Report run_check_index(const Inputs& inputs, const InputOptions& options, FileSystem& system) {
  return for_each_input(inputs, options, system, Action::check);
}

Report index(const Inputs& inputs, const InputOptions& options) {
  return run_index(inputs, options, FileSystem::kernel());
}

Report check_index(const Inputs& inputs, const InputOptions& options) {
  return run_check_index(inputs, options, FileSystem::kernel());
}

}  // namespace ladle
