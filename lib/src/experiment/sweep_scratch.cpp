#include <cmath>

#include "base/text.hpp"
#include "experiment/sweeps.hpp"

namespace ladle {

Finding sweep_scratch(const Sweep& sweep) {
  Finding finding{
      {"memory,block_size,m,external_sort,scratch_blocks,bound_blocks,seconds", sweep.seed},
      {"Scratch I/O begins where the positions outgrow memory"}};
  Panel& panel = finding.figure.panels.emplace_back(
      Panel{"sample size m", "scratch bytes written and read, per position", "", true});
  PositionOptions options;
  options.threads = sweep.options.threads;
  options.temp_dir = sweep.options.temp_dir;
  options.block_size = sweep.block_sizes().front();
  options.seed = sweep.seed;
  const std::vector<uint64_t>& memories = sweep.options.memories;
  for (size_t curve = 0; curve < memories.size(); ++curve) {
    options.memory = memories[curve];
    const std::string budget = "M = " + readable_size(memories[curve]);
    Series& measured = panel.add("measured, " + budget, Series::Style::line_and_points, curve);
    Series& bound = panel.add("sorting bound, " + budget, Series::Style::dashed, curve);
    // The counts run from a quarter of what fits in memory up to about the data's size, and always
    // past the budget.
    const auto fitting = static_cast<double>(memories[curve]) / sizeof(uint64_t);
    const double largest =
        std::max(2.5 * fitting, static_cast<double>(sweep.options.data_bytes) / 16);
    const auto steps = static_cast<size_t>(2 * std::log2(4 * largest / fitting)) + 1;
    for (size_t step = 0; step < steps; ++step) {
      sweep.progress((static_cast<double>(curve) + ratio(step, steps)) /
                     static_cast<double>(memories.size()));
      const auto count = static_cast<uint64_t>(0.9 * fitting / 4 * std::exp2(ratio(step, 2)));
      options.count = count;
      const Report report =
          positions(uint64_t{1} << 40, options, [](std::span<const uint64_t> /*batch*/) {});
      const double ideal = sorting_bound_blocks(count, memories[curve], options.block_size);
      finding.table.add(memories[curve], options.block_size, count,
                        report.external_sort ? "yes" : "no", report.io.scratch.blocks, ideal,
                        report.seconds.total);
      measured.add(count, ratio(report.io.scratch.bytes, count));
      bound.add(count, ideal * ratio(options.block_size, count));
    }
  }
  return finding;
}

}  // namespace ladle
