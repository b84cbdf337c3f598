#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "scan/row_values.hpp"

namespace ladle {

/// Maps each group to a number that can only decrease. The table is read once for every row, so it
/// is flat and uses linear probing. That avoids the division and the pointers of
/// std::unordered_map.
class GroupTable {
 public:
  static constexpr uint64_t kNone = std::numeric_limits<uint64_t>::max();

  /// The slots get only 2/3 of `memory`, because the old slots still exist while the table doubles.
  explicit GroupTable(uint64_t memory) : most_slots_(memory / sizeof(Slot) / 3 * 2) {}

  uint64_t of(const ValueHash& group) const { return slots_[place_of(group)].number; }

  /// Looks up the number of each row's group.
  void find(std::span<const RowValues> rows, std::span<uint64_t> numbers) const {
    for (const RowValues& row : rows)
      __builtin_prefetch(&slots_[row.value.low & (slots_.size() - 1)], 0, 2);
    for (size_t i = 0; i < rows.size(); ++i) numbers[i] = of(rows[i].value);
  }

  /// Lowers the group's number to `number`. Once the memory is used up, new groups are ignored.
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

  /// Makes room for one more group, and returns false if there is none. A small table is kept
  /// sparse, because a second probe costs a mispredicted branch.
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
