#include "readers/probe/block_window.hpp"

#include <algorithm>
#include <vector>

#include "base/ordered_pipeline.hpp"
#include "storage/scheduler.hpp"

namespace ladle {
namespace {

struct Blocks {
  /// `first` is the index of the batch's first offset. `places` says where each offset's block lies
  /// in the batch's buffer.
  size_t first = 0;
  std::vector<size_t> places;
  ReadBatch batch;
};

// The next two functions fill `batch` with reads for as many leading `offsets` as fit. They return
// where in the buffer each offset's block will be.

std::vector<size_t> place_blocks(Scheduler& scheduler, ReadBatch& batch,
                                 std::span<const uint64_t> offsets, uint64_t block_size) {
  std::vector<size_t> places;
  scheduler.begin(batch);
  for (const uint64_t offset : offsets) {
    const std::optional<size_t> place = scheduler.place(batch, round_down(offset, block_size));
    if (!place) break;
    places.push_back(*place);
  }
  return places;
}

/// Reads `reach` bytes from the start of each offset's block, but not past the input's `size`.
std::vector<size_t> place_with_margins(Scheduler& scheduler, ReadBatch& batch,
                                       std::span<const uint64_t> offsets, uint64_t reach,
                                       uint64_t size, uint64_t block_size) {
  constexpr uint64_t kBatchBytes = 512 * kKiB;  // Small enough for a worker to hold a few batches.
  offsets =
      offsets.first(std::min({offsets.size(), kMostRequestsInBatch, kBatchBytes / reach + 1}));
  std::vector<Extent> ranges;
  std::vector<std::pair<size_t, uint64_t>> ranges_and_distances;
  for (const uint64_t offset : offsets) {
    const uint64_t start = round_down(offset, block_size);
    if (ranges.empty() || start > ranges.back().end()) ranges.push_back({start});
    ranges.back().size = std::min(start + reach, size) - ranges.back().offset;
    ranges_and_distances.emplace_back(ranges.size() - 1, start - ranges.back().offset);
  }
  const std::vector<size_t> starts = scheduler.place_all(batch, ranges);
  std::vector<size_t> places;
  places.reserve(offsets.size());
  for (const auto& [range, distance] : ranges_and_distances)
    places.push_back(starts[range] + distance);
  return places;
}

}  // namespace

std::string_view BlockWindow::from(uint64_t offset) {
  const uint64_t size = input_.source().size();
  if (offset >= size) return {};
  for (const Held& held : {block_, margin_, sequel_}) {
    if (offset - held.offset < held.bytes.size()) return held.bytes.substr(offset - held.offset);
  }
  if (buffer_.size() == 0) {
    const bool is_remote = input_.source().costs().link.has_value();
    buffer_ = Buffer(std::max(context_.block_size(), is_remote ? 256 * kKiB : 0));
  }
  const uint64_t start = round_down(offset, context_.block_size());
  const size_t count = std::min<uint64_t>(buffer_.size(), size - start);
  ranges_.read({start, buffer_.data(), buffer_.size(), count}, context_.ledger().fetch);
  ++context_.ledger().needed_blocks;
  context_.progress("probing", offset, size);
  sequel_ = {start, {buffer_.data(), count}};
  return sequel_.bytes.substr(offset - start);
}

void visit_blocks(const Input& input, Context& context, std::span<const uint64_t> offsets,
                  uint64_t margin, const std::function<void(size_t, BlockWindow&)>& visit) {
  const uint64_t size = input.source().size();
  const auto ranges =
      input.source().open_ranges(Access::random, ByteSource::Reads::whole_pages, context);
  const ReadCosts costs = input.source().costs();
  Scheduler scheduler(*ranges, costs, size, Scheduler::kFarApart,
                      input.options().max_gap.value_or(0), context);
  const uint64_t reach = context.block_size() + (costs.link ? margin : 0);
  size_t planned = 0;
  const auto plan = [&](Blocks& blocks) {
    const auto rest = offsets.subspan(blocks.first = planned);
    if (rest.empty()) return false;
    blocks.places = costs.link ? place_with_margins(scheduler, blocks.batch, rest, reach, size,
                                                    context.block_size())
                               : place_blocks(scheduler, blocks.batch, rest, context.block_size());
    planned += blocks.places.size();
    return true;
  };
  const auto read = [&](Blocks& blocks) {
    ranges->read_all(blocks.batch.requests, context.ledger().fetch);
  };
  // While one batch waits for its last reply, the other batches keep the connections busy.
  constexpr unsigned kRemoteBatches = 3;
  OrderedPipeline<Blocks> pipeline(context.pool(), costs.link ? kRemoteBatches : 1, plan, read,
                                   Claimers::all, /*tasks_per_thread=*/1);
  BlockWindow window(input, *ranges, context);
  while (const Blocks* blocks = pipeline.next([&] { context.check_in(); })) {
    for (size_t index = blocks->first; const size_t place : blocks->places) {
      const uint64_t start = round_down(offsets[index], context.block_size());
      window.move_to(start, {blocks->batch.buffer.data() + place, std::min(reach, size - start)});
      visit(index++, window);
    }
    context.progress("probing", offsets[blocks->first], size);
  }
  input.source().check_unchanged();
}

}  // namespace ladle
