#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "formats/row_keys.hpp"

namespace ladle {

/// A number for each group, which only ever falls. It is read once for every row, so it is a flat
/// table with linear probing, free of the standard one's division and pointers.
class BarTable {
 public:
  static constexpr uint64_t kNoBar = std::numeric_limits<uint64_t>::max();

  explicit BarTable(uint64_t memory) : most_slots_(memory / sizeof(Slot) / 3 * 2) {}

  uint64_t of(const ValueHash& group) const { return slots_[place_of(group)].bar; }

  /// Once the memory is used up, a new group gets no bar.
  void lower(const ValueHash& group, uint64_t bar) {
    const uint64_t before = of(group);
    if (bar >= before || (before == kNoBar && !make_room())) return;
    slots_[place_of(group)] = {group, bar};
  }

 private:
  struct Slot {
    ValueHash group;
    uint64_t bar = kNoBar;
  };

  size_t place_of(const ValueHash& group) const {
    const size_t mask = slots_.size() - 1;
    size_t place = group.low & mask;
    while (slots_[place].group != group && slots_[place].bar != kNoBar) place = (place + 1) & mask;
    return place;
  }

  /// While the table is small it stays sparse, since a second probe is a mispredicted branch.
  bool make_room() {
    const size_t slots_each = slots_.size() < 16 * kKiB ? 8 : 2;
    if ((groups_ + 1) * slots_each > slots_.size() && 2 * slots_.size() <= most_slots_) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.bar != kNoBar) slots_[place_of(slot.group)] = slot;
      }
    }
    if ((groups_ + 1) * 2 > slots_.size()) return false;
    ++groups_;
    return true;
  }

  uint64_t most_slots_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  size_t groups_ = 0;
};

}  // namespace ladle
