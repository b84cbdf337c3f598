#include <fmt/core.h>

#include "base/text.hpp"
#include "experiment/read_orders.hpp"
#include "experiment/sweeps.hpp"

namespace ladle {

Finding sweep_passes(const Sweep& sweep, const Dataset& dataset) {
  const char* cache = dataset.evict() ? "cold" : "warm";
  const uint64_t block_size = sweep.block_sizes().front();
  // Few enough that the sorted pass does not turn into a scan.
  const uint64_t count = std::clamp<uint64_t>(dataset.records() / 2000, 1, 500);
  Finding finding{{"dataset,cache,block_size,m,method,seconds,offset,bytes", sweep.seed},
                  {fmt::format("Where a sample of {} reads, and when ({} cache)",
                               counted(count, "record"), cache),
                   ReadOrders::kNamed.size()}};
  const ReadOrders orders(dataset, block_size, sweep.seed);
  for (size_t done = 0; const auto& [order, name] : ReadOrders::kNamed) {
    sweep.progress(ratio(done, ReadOrders::kNamed.size()));
    Panel& panel = finding.figure.panels.emplace_back(Panel{.x_label = "milliseconds",
                                                            .y_label = "offset in bytes",
                                                            .title = name,
                                                            .linear_y = true,
                                                            .linear_x = true});
    Series& reads = panel.add("", Series::Style::points, done++);
    for (const ReadOrders::Read& read : orders.trace(order, count)) {
      finding.table.add(dataset.name(), cache, block_size, count, name, read.seconds, read.offset,
                        read.bytes);
      reads.add(read.seconds * 1000, read.offset);
    }
  }
  return finding;
}

}  // namespace ladle
