#include "experiment/read_orders.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/buffer.hpp"
#include "base/stopwatch.hpp"
#include "experiment/sweeps.hpp"
#include "ladle/algorithms/fisher_yates.hpp"
#include "random/word_reader.hpp"
#include "readers/byte_range_reader.hpp"
#include "readers/lazy_reader.hpp"

namespace ladle {

ReadOrders::ReadOrders(const Dataset& dataset, uint64_t block_size, uint64_t seed)
    : dataset_(dataset),
      options_(dataset.options(block_size)),
      occupancy_(dataset.occupancy(block_size)) {
  options_.seed = seed;
  // With a known count, the scan need not hold records either.
  options_.records = dataset.records();
  opening_seconds_ = measure(Order::as_drawn, 1).seconds;
  scan_ = measure(Order::scan, 1);
  constexpr uint64_t kTrialRecords = 2000;
  const Cost trial = measure(Order::as_drawn, std::min(kTrialRecords, dataset.records()));
  seconds_per_random_block_ =
      std::max(trial.seconds - opening_seconds_, 0.0) / static_cast<double>(trial.blocks);
}

ReadOrders::Cost ReadOrders::predict(Order order, uint64_t count) const {
  // A block that is read again comes from the page cache.
  const double blocks = expected_distinct_blocks(occupancy_, dataset_.records(), count);
  const Cost scattered{.blocks = static_cast<uint64_t>(std::llround(blocks)),
                       .seconds = opening_seconds_ + blocks * seconds_per_random_block_};
  const bool scans =
      order == Order::scan || (order == Order::sorted && scan_.seconds < scattered.seconds);
  return scans ? scan_ : scattered;
}

ReadOrders::Cost ReadOrders::measure(Order order, uint64_t count) const {
  std::array<Cost, 3> runs;
  for (Cost& cost : runs) cost = run(order, options_, count);
  std::ranges::sort(runs, {}, &Cost::seconds);
  return runs[1];
}

std::vector<ReadOrders::Read> ReadOrders::trace(Order order, uint64_t count) const {
  std::vector<Read> reads;
  SampleOptions options = options_;
  options.on_request = [&](const Request& request) {
    if (request.account == "fetch" || request.account == "scan")
      reads.push_back({request.seconds, request.offset, request.bytes});
  };
  run(order, std::move(options), count);
  return reads;
}

ReadOrders::Cost ReadOrders::run(Order order, SampleOptions options, uint64_t count) const {
  if (order == Order::as_drawn) return read_as_drawn(options, count);
  options.strategy = order == Order::sorted ? Strategy::seek : Strategy::stream;
  options.count = count;
  dataset_.evict();
  const Report report = sample({dataset_.path()}, options, discard());
  return {report.io.fetch.blocks + report.io.scan.blocks, report.io.fetch.backward_seeks,
          report.seconds.total};
}

/// Opens the input and looks up the records in its index, as the engine does. Then reads each
/// record's blocks in draw order, with as many reads in flight as the engine has. Unlike the
/// engine, it does not parse the blocks.
ReadOrders::Cost ReadOrders::read_as_drawn(const SampleOptions& options, uint64_t count) const {
  const uint64_t seed = options.seed.value();
  const std::vector<uint64_t> sorted = positions(dataset_.records(), count, seed);
  std::vector<ByteRange> drawn = dataset_.ranges_of(sorted);
  WordReader words({seed, Purpose::order});
  partial_shuffle(words, std::span(drawn), drawn.size());
  dataset_.evict();

  Stopwatch stopwatch;
  Context context(options);
  ReaderSetting setting(options, context, 0);
  LazyReader input(dataset_.path(), setting, context);
  auto& ranges = dynamic_cast<ByteRangeReader&>(input.open(context));
  ranges.consult_index(context);
  ranges.look_up(sorted, context);

  const ByteSource& source = input.input().source();
  const auto reader = source.open_ranges(Access::random, ByteSource::Reads::whole_pages, context);
  const uint64_t block_size = options_.block_size;
  const Buffer buffer(std::max<uint64_t>(kMostRequestsInBatch * kPageSize, block_size));
  std::vector<ReadRequest> requests;
  Cost cost;
  uint64_t previous = 0;
  for (const ByteRange& range : drawn) {
    cost.backward_seeks += round_down(range.begin, block_size) < previous ? 1U : 0U;
    for (uint64_t offset = round_down(range.begin, block_size); offset < range.end;
         offset += block_size) {
      if (requests.size() * block_size == buffer.size()) {
        reader->read_all(requests, context.ledger().fetch);
        requests.clear();
      }
      requests.push_back({offset, buffer.data() + requests.size() * block_size, block_size,
                          std::min(block_size, source.size() - offset)});
      previous = offset + block_size;
    }
  }
  reader->read_all(requests, context.ledger().fetch);
  cost.blocks = context.ledger().fetch.total().blocks;
  cost.seconds = stopwatch.lap();
  return cost;
}

}  // namespace ladle
