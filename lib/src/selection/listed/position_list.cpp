#include "selection/listed/position_list.hpp"

#include <algorithm>
#include <limits>

#include "codecs/decoding_chain.hpp"
#include "formats/header.hpp"
#include "selection/listed/position_parser.hpp"
#include "spill/position_spool.hpp"
#include "spill/sorting_buffer.hpp"
#include "storage/byte_source.hpp"
#include "storage/store.hpp"

namespace ladle {

PositionList::PositionList(const SampleOptions& options, Context& context, uint64_t memory)
    : sorted_(context, budget::listed::kSorted.of(memory)),
      places_(context, budget::listed::kSorted.of(memory)) {
  read(options, context);
  if (!ascends_) sort(context, budget::listed::kSorting.of(memory));
}

void PositionList::read(const SampleOptions& options, Context& context) {
  const std::unique_ptr<ByteSource> source = open_source(options.at, options, context);
  name_ = source->name();
  auto stored = std::make_unique<PeekStream>(
      source->open_stream(Access::sequential, context.ledger().head, context));
  const Codec* codec = detect_codec(*stored);
  const std::unique_ptr<PeekStream> text =
      decode(std::move(stored), {.name = name_, .codec = codec}, context);
  skip_byte_order_mark(*text);

  PositionParser parser([this](uint64_t position) {
    has_repeats_ |= position + 1 == records_needed_;
    ascends_ &= position + 1 >= records_needed_;
    records_needed_ = std::max(records_needed_, position + 1);
    sorted_.append_value(position);
  });
  for (bool at_end = false; !at_end;) {
    const std::string_view some = text->peek_some();
    at_end = some.empty();
    try {
      at_end ? parser.finish() : parser.add(some);
    } catch (const InputError& error) {
      throw InputError(name_ + ": " + error.what());
    }
    text->skip(some.size());
    context.progress("positions", size(), 0);
  }
}

void PositionList::sort(Context& context, uint64_t memory) {
  SortingBuffer<WideEntry> entries(context, memory);
  for_each_of(*open(), [&](uint64_t position) { entries.push({position, entries.pushed()}); });
  was_sorted_on_disk_ = entries.has_spilled();

  const uint64_t count = size();
  sorted_.clear();
  std::optional<uint64_t> previous;
  for_each_of(*std::move(entries).sorted(), [&](const WideEntry& entry) {
    const uint64_t position = entry[0];
    has_repeats_ |= std::exchange(previous, position) == position;
    sorted_.append_value(position);
    places_.append_value(entry[1]);
    if (size() % (64 * kKiB) == 0) context.progress("positions", size(), count);
  });
}

Positions PositionList::open() const {
  return std::make_unique<StoredPositions>(
      size(), [this](uint64_t offset, std::span<char> out) { sorted_.read_at(offset, out); });
}

Order PositionList::order() const {
  if (ascends_) return {};
  return [this](uint64_t first, std::span<uint64_t> words) {
    words = words.first(std::min<uint64_t>(words.size(), size() - first));
    places_.read_at(first * sizeof(uint64_t),
                    {reinterpret_cast<char*>(words.data()), words.size_bytes()});
    const uint64_t step = std::numeric_limits<uint64_t>::max() / size();
    for (uint64_t& word : words) word *= step;
  };
}

}  // namespace ladle
