#include "epochs/stretch.hpp"

#include <array>

#include "spill/sorting_buffer.hpp"

namespace ladle {
namespace {

/// The positions of an entry and of all that follow it in the order. They need no sort.
class RestOfOrder final : public PositionStream {
 public:
  RestOfOrder(const EpochOrder& order, OrderEntry first) : order_(order), first_(first) {}

  PositionBatch next() override {
    size_t kept = 0;
    while (kept == 0 && position_ < order_.records()) {
      const std::span words(batch_.data(),
                            std::min<uint64_t>(batch_.size(), order_.records() - position_));
      order_.fill(position_, words);
      for (const uint64_t word : words) {
        batch_[kept] = position_;
        kept += std::pair(word, position_++) >= std::pair(first_.word, first_.position) ? 1U : 0U;
      }
    }
    return {batch_.data(), kept};
  }

 private:
  const EpochOrder& order_;
  OrderEntry first_;
  uint64_t position_ = 0;
  std::array<uint64_t, 4 * kKiB> batch_{};
};

}  // namespace

class Stretch::Batch final : public SinkBatch {
 public:
  explicit Batch(Stretch& stretch) : stretch_(stretch) {}

  void begin(size_t count) override {
    next_ = std::exchange(stretch_.records_, stretch_.records_ + count);
  }

  void take(std::span<const Record> records) override {
    std::array<uint64_t, kMostAtOnce> keys;
    for (size_t i = 0; i < records.size(); ++i) keys[i] = stretch_.key_of(records[i].position);
    stretch_.sorter_.add_whole(records, keys, next_);
    next_ += records.size();
  }

 private:
  Stretch& stretch_;
  uint64_t next_ = 0;
};

Stretch::Stretch(const EpochOrder& order, OrderWalk& walk, const EpochShare& share, Extent places,
                 Context& context)
    : order_(order), sorter_(context, context.memory(budget::epoch::kRecords)) {
  OrderEntry entry = walk.next();
  lowest_word_ = entry.word;
  uint64_t highest_word = order.likely_word_at(order.records());
  if (share.world_size == 1 && places.end() == order.records()) {
    positions_ = std::make_unique<RestOfOrder>(order, entry);
  } else {
    const uint64_t count = share.own_before(places.end()) - share.own_before(places.offset);
    const uint64_t memory =
        context.memory(budget::epoch::kPositions) + budget::epoch::kSortingAllowance;
    SortingBuffer<uint64_t> own(context, std::min(memory, (count + 1) * sizeof(uint64_t)));
    for (uint64_t place = places.offset; place < places.end(); ++place) {
      if (place > places.offset) entry = walk.next();
      if (share.owns(place)) own.push(entry.position);
    }
    positions_ = std::move(own).sorted();
    highest_word = entry.word;
  }
  scale_ = UINT64_MAX / std::max<uint64_t>(highest_word - lowest_word_, 1);
}

void Stretch::write(uint64_t position, std::string_view fragment, bool last) {
  sorter_.add(key_of(position), records_, fragment, last);
  records_ += last ? 1 : 0;
}

std::unique_ptr<SinkBatch> Stretch::make_batch() {
  return std::make_unique<Batch>(*this);
}

}  // namespace ladle
