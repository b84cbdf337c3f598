#include "cluster/cluster.hpp"

#include "cluster/rounds/client.hpp"
#include "cluster/rounds/outputs.hpp"
#include "output/numbered_files.hpp"

namespace ladle::cluster {
namespace {

/// The folder within which a job makes its scratch folder.
Location scratch_parent_of(const Work& work) {
  const Location& given = work.options->temp_dir;
  const std::string& output = work.outputs.front().name.native();
  // A local temp_dir is each worker's own, unless the outputs offer no better place.
  if (!given.empty() && !(store_of(given).is_local() && store_of(output).is_local())) return given;
  return output.substr(0, output.rfind('/', output.find(kNumberMark)) + 1);
}

/// Completes the report with what the sources have given.
void conclude_sources(Client& client, const std::vector<OutputState>& outputs) {
  const Work& work = client.work();
  Report& report = client.job().report();
  Report concluded;
  for (size_t source = 0; source < client.sources.size(); ++source) {
    SourceState& state = client.sources[source];
    uint64_t blocks = 0;
    for (const Task& task : state.tasks) blocks += task.blocks(work.options->block_size);
    report.io.input_blocks += blocks;
    if (work.are_mates) report.io.bound_blocks += std::min(state.yield.report.sampled, blocks);
    if (work.are_mates && source > 0) continue;
    for (const size_t part : work.outputs_of(source, WorkOutput::Role::chosen))
      state.yield.report.parts.push_back(outputs[part].runs.records());
    work.conclude(source, state.selector.get(), *state.population, std::move(state.yield),
                  concluded);
  }
  if (!work.are_mates) report.io.bound_blocks = std::min(concluded.sampled, report.io.input_blocks);
  if (work.writes_a_part_per_task()) concluded.parts = client.sources.front().chosen;
  if (!work.outputs.empty())
    concluded.strategy = client.sources.front().rows.empty() ? "seek" : "stream";
  concluded.seed = work.seed;
  concluded.io = report.io;
  concluded.seconds = report.seconds;
  concluded.peak_memory_bytes = report.peak_memory_bytes;
  report = std::move(concluded);
}

void run_phases(Client& client, std::vector<OutputState>& outputs) {
  const Work& work = client.work();
  Timings& seconds = client.job().report().seconds;
  Stopwatch stopwatch;
  survey_sources(client);
  check_outputs(client, outputs);
  const std::vector<Run> held_out = scan_sources(client);
  seconds.count = stopwatch.lap();
  if (outputs.empty()) return conclude_sources(client, outputs);

  decide_sources(client);
  seconds.positions = stopwatch.lap();

  const std::vector<std::vector<Run>> runs = emit_sources(client);
  for (size_t output = 0; output < outputs.size(); ++output)
    outputs[output].runs =
        RunSet(work.outputs[output].role == WorkOutput::Role::holdout ? held_out : runs[output]);
  conclude_sources(client, outputs);
  write_outputs(client, outputs);
  seconds.fetch = stopwatch.lap();
}

}  // namespace

Report run_on_cluster(Work& work, const ClusterOptions& options, Workers& workers,
                      FileSystem& system) {
  if (!work.options->trace.empty()) throw UsageError("trace works on one machine only");
  const InputOptions own_options = work.own_options();
  Job job(own_options, system, [&](Context& context) { return work.list(context); });
  {
    Client client(work, options, workers, job);
    std::vector<OutputState> outputs = open_outputs(client);
    std::optional<ScratchFolder> scratch;
    if (!outputs.empty())
      client.setting.scratch = scratch.emplace(scratch_parent_of(work), job.context()).scratch();
    try {
      run_phases(client, outputs);
    } catch (...) {
      workers.stop();  // Otherwise a step might still add to what is about to be removed.
      throw;
    }
  }
  job.report().io.kernel_read_bytes = workers.kernel_read_bytes();
  return job.finish();
}

}  // namespace ladle::cluster
