#include <algorithm>

#include "base/text.hpp"
#include "experiment/sweeps.hpp"

namespace ladle {

Finding sweep_blocks(const Sweep& sweep, const std::deque<Dataset>& datasets) {
  Finding finding{{"dataset,records,block_size,input_blocks,m,trials,mean_fetched_blocks,expected_"
                   "blocks,bound_blocks",
                   sweep.seed},
                  {"A sample costs about min(m, n/B) blocks"}};
  Panel& panel = finding.figure.panels.emplace_back(Panel{"sample size m", "blocks fetched"});
  const std::vector<uint64_t> block_sizes = sweep.block_sizes();
  size_t curve = 0;
  for (const uint64_t block_size : block_sizes) {
    for (const Dataset& dataset : datasets) {
      const std::string title =
          fmt::format("{}, B = {}", dataset.name(), readable_size(block_size));
      Series& measured = panel.add(title, Series::Style::points, curve);
      Series& expected = panel.add("", Series::Style::line, curve);
      Series bound{block_size == block_sizes.back() ? "min(m, n/B)" : "", Series::Style::dashed,
                   kBlack};
      const Occupancy occupancy = dataset.occupancy(block_size);
      SampleOptions options = dataset.options(block_size);
      options.max_gap = 0;
      for (const uint64_t count : sweep.counts(dataset.records())) {
        sweep.progress(ratio(curve, block_sizes.size() * datasets.size()));
        // Small samples vary most, and cost least.
        const uint64_t trials = std::clamp<uint64_t>(30'000 / count, 2, 200);
        options.count = count;
        uint64_t fetched = 0;
        IoReport io;
        for (uint64_t trial = 0; trial < trials; ++trial) {
          options.seed = sweep.seed + trial;
          io = sample({dataset.path()}, options, discard()).io;
          fetched += io.fetch.blocks;
        }
        const double expectation = expected_distinct_blocks(occupancy, dataset.records(), count);
        finding.table.add(dataset.name(), dataset.records(), block_size, io.input_blocks, count,
                          trials, ratio(fetched, trials), expectation, io.bound_blocks);
        measured.add(count, ratio(fetched, trials));
        expected.add(count, expectation);
        const bool passes_knee = !bound.points.empty() && count > io.input_blocks &&
                                 bound.points.back().first < static_cast<double>(io.input_blocks);
        if (passes_knee) bound.add(io.input_blocks, io.input_blocks);
        bound.add(count, io.bound_blocks);
      }
      if (++curve == block_sizes.size() * datasets.size()) {
        panel.add("lines: exact expectation (Yao)", Series::Style::line, kBlack).points = {
            expected.points.front()};
      }
      if (&dataset == &datasets.back()) panel.series.push_back(bound);
    }
  }
  return finding;
}

}  // namespace ladle
