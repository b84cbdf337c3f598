#include "ladle/experiment.hpp"

#include <algorithm>

#include "experiment/sweeps.hpp"
#include "jobs/job.hpp"

namespace ladle {
namespace {

/// Validates the options at the start, so that a bad value does not fail after a minute of
/// measuring.
void check_options(const ExperimentOptions& options) {
  if (options.data_bytes < 64 * kKiB) throw UsageError("--data-size must be 64K or more");
  if (std::ranges::count(options.counts, 0U) > 0) throw UsageError("--counts must be 1 or more");
  if (options.memories.empty()) throw UsageError("--memories needs a value");
  RunOptions trial = options;
  for (const uint64_t size : options.block_sizes) {
    trial.block_size = size;
    Context{trial};
  }
  trial.block_size = options.block_sizes.empty() ? options.block_size : options.block_sizes.front();
  for (const uint64_t memory : options.memories) {
    trial.memory = memory;
    Context{trial};
  }
}

void write_file(Job& job, const std::filesystem::path& path, std::string_view bytes) {
  RecordWriter& writer = job.open(path);
  writer.write(0, bytes, true);
  writer.finish();
}

void publish(Job& job, const std::filesystem::path& folder, const std::string& name,
             const Finding& finding) {
  const std::string script = gnuplot_script(finding.figure, name);
  write_file(job, folder / (name + ".csv"), finding.table.text());
  write_file(job, folder / (name + ".gp"), script);
  if (const auto plot = run_gnuplot(script, job.context())) {
    write_file(job, folder / (name + ".svg"), *plot);
  } else {
    job.context().note(
        "gnuplot is not installed, so no plot is drawn; run it on the .gp scripts, in their "
        "folder");
  }
}

}  // namespace

std::vector<uint64_t> Sweep::counts(uint64_t limit) const {
  std::vector<uint64_t> values = options.counts;
  for (uint64_t power = 1; options.counts.empty() && power / 10 < limit; power *= 10) {
    values.insert(values.end(), {power, 3 * power});
  }
  for (uint64_t& value : values) value = std::min(value, limit);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

std::vector<uint64_t> Sweep::block_sizes() const {
  return options.block_sizes.empty() ? std::vector{options.block_size} : options.block_sizes;
}

Report experiment(const std::filesystem::path& folder, const ExperimentOptions& options) {
  check_options(options);
  FileSystem& system = FileSystem::kernel();
  Job job = options.input.empty() ? Job(options, system) : Job(options, {options.input}, system);
  Context& context = job.context();
  const uint64_t seed = job.settle_seed(options.seed);

  std::deque<Dataset> datasets;
  if (!options.input.empty()) datasets.emplace_back(options, context);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw_io_error(printable(folder.native()), "create", error.value());
  for (const auto lengths :
       {Dataset::Lengths::fixed, Dataset::Lengths::uniform, Dataset::Lengths::heavy_tailed}) {
    if (options.input.empty()) datasets.emplace_back(lengths, seed, options, context);
  }

  constexpr double kSweeps = 5;
  constexpr double kSteps = 1000;
  const auto sweep = [&](double number) {
    return Sweep{options, seed, context, [&context, number](double share) {
                   context.progress("measuring", static_cast<uint64_t>((number + share) * kSteps),
                                    static_cast<uint64_t>(kSweeps * kSteps));
                 }};
  };
  publish(job, folder, "blocks", sweep_blocks(sweep(0), datasets));
  publish(job, folder, "orders", sweep_orders(sweep(1), datasets[datasets.size() / 2]));
  publish(job, folder, "passes", sweep_passes(sweep(2), datasets[datasets.size() / 2]));
  publish(job, folder, "generators", sweep_generators(sweep(3)));
  publish(job, folder, "scratch", sweep_scratch(sweep(4)));
  job.report().records = datasets.front().records();
  return job.finish();
}

}  // namespace ladle
