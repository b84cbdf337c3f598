#include <algorithm>
#include <array>

#include "experiment/read_orders.hpp"
#include "experiment/sweeps.hpp"

namespace ladle {
namespace {

using Order = ReadOrders::Order;

/// Adds one line to each panel.
std::vector<Series*> add_lines(Figure& figure, const std::string& title, Series::Style style,
                               size_t colour) {
  std::vector<Series*> lines;
  lines.reserve(figure.panels.size());
  for (Panel& panel : figure.panels) lines.push_back(&panel.add(title, style, colour));
  return lines;
}

}  // namespace

Finding sweep_orders(const Sweep& sweep, const Dataset& dataset) {
  const char* cache = dataset.evict() ? "cold" : "warm";
  sweep.context.note(fmt::format("reads are timed with a {} page cache", cache));
  Finding finding{
      {"dataset,cache,records,block_size,m,method,blocks,backward_seeks,seconds,predicted_seconds",
       sweep.seed},
      {fmt::format("Sorted pass, draw order or scan ({} data, {} cache)", dataset.name(), cache),
       3}};
  Figure& figure = finding.figure;
  figure.shares_key = true;
  figure.panels = {{"sample size m", "blocks read"},
                   {"sample size m", "backward seeks", "", true},
                   {"sample size m", "seconds"}};

  constexpr uint64_t kLargestCount = 1'000'000;  // Draw order holds its ranges in memory.
  const std::vector<uint64_t> counts = sweep.counts(std::min(dataset.records(), kLargestCount));
  const std::vector<uint64_t> block_sizes = sweep.block_sizes();
  size_t colour = 0;
  uint64_t steps = 0;
  for (const uint64_t block_size : block_sizes) {
    const ReadOrders orders(dataset, block_size, sweep.seed);
    const std::string which = block_sizes.size() > 1 ? fmt::format(", B = {}", block_size) : "";
    const auto predicted =
        add_lines(figure, "the pass, predicted" + which, Series::Style::dashed, colour);
    std::vector<std::vector<Series*>> measured;
    measured.reserve(ReadOrders::kNamed.size());
    for (const auto& [order, name] : ReadOrders::kNamed) {
      measured.push_back(add_lines(figure, name + which, Series::Style::line_and_points, colour++));
    }
    for (const uint64_t count : counts) {
      sweep.progress(ratio(steps++, block_sizes.size() * counts.size()));
      const ReadOrders::Cost expected = orders.predict(Order::sorted, count);
      predicted[0]->add(count, expected.blocks);
      predicted[2]->add(count, expected.seconds);
      for (size_t method = 0; method < ReadOrders::kNamed.size(); ++method) {
        const auto& [order, name] = ReadOrders::kNamed[method];
        const ReadOrders::Cost cost = orders.measure(order, count);
        finding.table.add(dataset.name(), cache, dataset.records(), block_size, count, name,
                          cost.blocks, cost.backward_seeks, cost.seconds,
                          orders.predict(order, count).seconds);
        measured[method][0]->add(count, cost.blocks);
        measured[method][1]->add(count, cost.backward_seeks);
        measured[method][2]->add(count, cost.seconds);
      }
    }
  }
  return finding;
}

}  // namespace ladle
