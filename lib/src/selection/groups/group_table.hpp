#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "scan/row_values.hpp"

namespace ladle {

/// A number for each group, which only ever falls. It is read once for every row, so it is a flat
/// table with linear probing, free of the standard one's division and pointers.
class GroupTable {
 public:
  static constexpr uint64_t kNone = std::numeric_limits<uint64_t>::max();

  /// While the table doubles, its old half is there too.
  explicit GroupTable(uint64_t memory) : most_slots_(memory / sizeof(Slot) / 3 * 2) {}

  uint64_t of(const ValueHash& group) const { return slots_[place_of(group)].number; }

  /// The numbers of the rows' groups.
  void find(std::span<const RowValues> rows, std::span<uint64_t> numbers) const {
    for (const RowValues& row : rows)
      __builtin_prefetch(&slots_[row.value.low & (slots_.size() - 1)], 0, 2);
    for (size_t i = 0; i < rows.size(); ++i) numbers[i] = of(rows[i].value);
  }

  /// Once the memory is used up, a new group gets none.
  void lower(const ValueHash& group, uint64_t number) {
    const uint64_t before = of(group);
    if (number >= before || (before == kNone && !make_room())) return;
    slots_[place_of(group)] = {group, number};
  }

 private:
  struct Slot {
    ValueHash group;
    uint64_t number = kNone;
  };

  size_t place_of(const ValueHash& group) const {
    const size_t mask = slots_.size() - 1;
    size_t place = group.low & mask;
    while (slots_[place].group != group && slots_[place].number != kNone)
      place = (place + 1) & mask;
    return place;
  }

  /// While the table is small it stays sparse, since a second probe is a mispredicted branch.
  bool make_room() {
    const size_t slots_each = slots_.size() < 16 * kKiB ? 8 : 2;
    if ((groups_ + 1) * slots_each > slots_.size() && 2 * slots_.size() <= most_slots_) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.number != kNone) slots_[place_of(slot.group)] = slot;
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
