#include "readers/probe/block_window.hpp"

#include <algorithm>
#include <vector>

#include "storage/scheduler.hpp"

namespace ladle {

std::string_view BlockWindow::from(uint64_t offset) {
  const uint64_t size = input_.source().size();
  if (offset >= size) return {};
  for (const Held& held : {block_, sequel_}) {
    if (offset - held.offset < held.bytes.size()) return held.bytes.substr(offset - held.offset);
  }
  Context& context = input_.context();
  if (buffer_.size() == 0) buffer_ = Buffer(context.block_size());
  const uint64_t start = round_down(offset, buffer_.size());
  const size_t count = std::min<uint64_t>(buffer_.size(), size - start);
  ranges_.read({start, buffer_.data(), buffer_.size(), count}, context.ledger().fetch);
  ++context.ledger().needed_blocks;
  context.progress("probing", offset, size);
  sequel_ = {start, {buffer_.data(), count}};
  return sequel_.bytes.substr(offset - start);
}

void visit_blocks(const Input& input, std::span<const uint64_t> offsets,
                  const std::function<void(size_t, BlockWindow&)>& visit) {
  Context& context = input.context();
  const uint64_t size = input.source().size();
  const auto ranges = input.source().open_ranges(Access::random, ByteSource::Reads::whole_pages);
  Scheduler scheduler(*ranges, input.source().costs(), size, Scheduler::kFarApart,
                      input.options().max_gap.value_or(0), context);
  BlockWindow window(input, *ranges);
  ReadBatch batch;
  std::vector<size_t> places;
  for (size_t first = 0; first < offsets.size(); first += places.size()) {
    scheduler.begin(batch);
    places.clear();
    while (first + places.size() < offsets.size()) {
      const auto place =
          scheduler.place(batch, round_down(offsets[first + places.size()], context.block_size()));
      if (!place) break;
      places.push_back(*place);
    }
    ranges->read_all(batch.requests, context.ledger().fetch);
    for (size_t i = 0; i < places.size(); ++i) {
      const uint64_t start = round_down(offsets[first + i], context.block_size());
      window.move_to(
          start, {batch.buffer.data() + places[i], std::min(context.block_size(), size - start)});
      visit(first + i, window);
    }
    context.progress("probing", offsets[first], size);
  }
  input.source().check_unchanged();
}

}  // namespace ladle
