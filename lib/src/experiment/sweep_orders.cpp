#include <algorithm>
#include <array>

#include "base/buffer.hpp"
#include "experiment/sweeps.hpp"
#include "jobs/job.hpp"
#include "ladle/algorithms/fisher_yates.hpp"
#include "random/word_reader.hpp"
#include "storage/byte_source.hpp"

namespace ladle {
namespace {

struct Cost {
  uint64_t blocks = 0;
  uint64_t backward_seeks = 0;
  double seconds = 0;
};

Cost cost_of(const Report& report) {
  return {report.io.fetch.blocks + report.io.scan.blocks, report.io.fetch.backward_seeks,
          report.seconds.total};
}

/// Reads each record's blocks as it comes, with as many reads in flight as the engine has. It is
/// spared the work of finding the records.
Cost read_as_drawn(const Dataset& dataset, const SampleOptions& options,
                   const std::vector<ByteRange>& ranges) {
  Stopwatch stopwatch;
  Context context(options);
  const auto source = ByteSource::open(dataset.path(), options, context);
  const auto reader = source->open_ranges(Access::random, ByteSource::Reads::whole_pages);
  const uint64_t block_size = options.block_size;
  const Buffer buffer(std::max<uint64_t>(kMostRequestsInBatch * kPageSize, block_size));
  std::vector<ReadRequest> requests;
  Cost cost;
  uint64_t previous = 0;
  for (const ByteRange& range : ranges) {
    cost.backward_seeks += round_down(range.begin, block_size) < previous ? 1U : 0U;
    for (uint64_t offset = round_down(range.begin, block_size); offset < range.end;
         offset += block_size) {
      if (requests.size() * block_size == buffer.size()) {
        reader->read_all(requests, context.ledger().fetch);
        requests.clear();
      }
      requests.push_back({offset, buffer.data() + requests.size() * block_size, block_size,
                          std::min(block_size, source->size() - offset)});
      previous = offset + block_size;
    }
  }
  reader->read_all(requests, context.ledger().fetch);
  cost.blocks = context.ledger().fetch.total().blocks;
  cost.seconds = stopwatch.lap();
  return cost;
}

}  // namespace

Finding sweep_orders(const Sweep& sweep, const Dataset& dataset) {
  const char* cache = dataset.evict() ? "cold" : "warm";
  sweep.context.note(fmt::format("reads are timed with a {} page cache", cache));
  Finding finding{
      {"dataset,cache,records,block_size,m,method,blocks,backward_seeks,seconds", sweep.seed},
      {fmt::format("Sorted pass, draw order or scan ({} data, {} cache)", dataset.name(), cache),
       3}};
  finding.figure.shares_key = true;
  auto& panels = finding.figure.panels;
  panels = {{"sample size m", "blocks read"},
            {"sample size m", "backward seeks", "", true},
            {"sample size m", "seconds"}};
  constexpr std::array<const char*, 3> kMethods = {"sorted forward pass", "draw order",
                                                   "full scan"};

  constexpr uint64_t kLargestCount = 1'000'000;  // Draw order holds its ranges in memory.
  const std::vector<uint64_t> counts = sweep.counts(std::min(dataset.records(), kLargestCount));
  for (const uint64_t block_size : sweep.block_sizes()) {
    const size_t first_series = panels[0].series.size();
    for (size_t method = 0; method < kMethods.size(); ++method) {
      const std::string title =
          kMethods[method] +
          (sweep.block_sizes().size() > 1 ? fmt::format(", B = {}", block_size) : "");
      for (Panel& panel : panels)
        panel.add(title, Series::Style::line_and_points, first_series + method);
    }
    SampleOptions options = dataset.options(block_size);
    options.seed = sweep.seed;
    options.records = dataset.records();  // So that the scan, too, keeps nothing.
    for (size_t step = 0; step < counts.size(); ++step) {
      sweep.progress(ratio(first_series / kMethods.size() * counts.size() + step,
                           sweep.block_sizes().size() * counts.size()));
      options.count = counts[step];
      std::vector<ByteRange> ranges =
          dataset.ranges_of(positions(dataset.records(), counts[step], sweep.seed));
      WordReader words({sweep.seed, Purpose::order});
      partial_shuffle(words, std::span(ranges), ranges.size());

      for (size_t method = 0; method < kMethods.size(); ++method) {
        options.strategy = method == 0 ? Strategy::seek : Strategy::stream;
        dataset.evict();
        const Cost cost = method == 1 ? read_as_drawn(dataset, options, ranges)
                                      : cost_of(sample({dataset.path()}, options, discard()));
        finding.table.add(dataset.name(), cache, dataset.records(), block_size, counts[step],
                          kMethods[method], cost.blocks, cost.backward_seeks, cost.seconds);
        panels[0].series[first_series + method].add(counts[step], cost.blocks);
        panels[1].series[first_series + method].add(counts[step], cost.backward_seeks);
        panels[2].series[first_series + method].add(counts[step], cost.seconds);
      }
    }
  }
  return finding;
}

}  // namespace ladle
