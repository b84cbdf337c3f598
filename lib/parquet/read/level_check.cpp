#include "parquet/read/level_check.hpp"

#include <algorithm>

#include "parquet/row.hpp"

namespace ladle::parquet {
namespace {

std::string_view slice_in(std::string_view slot) {
  const char* at = slot.data();
  const size_t size = take_varint(at) / 2;
  return {at, size};
}

}  // namespace

LevelCheck::LevelCheck(const Schema& schema, const RowRecipe& recipe) : recipe_(recipe) {
  for (size_t number = 0; number < recipe.slots.size(); ++number) {
    const size_t leaf = recipe.slots[number].common_leaf;
    NestedSlot slot{number, &recipe.slots[number].common};
    const Field* field = &schema.columns()[slot.leaf->column];
    while (field->shape != Field::Shape::value) {
      const bool is_list = field->shape != Field::Shape::record;
      const auto inner_definition = static_cast<uint8_t>(field->definition + (is_list ? 1 : 0));
      if (is_list) slot.item_levels.push_back(inner_definition);
      if (number > 0 && recipe.slots[number - 1].common_leaf >= field->first_leaf) {
        slot.shared_definition = inner_definition;
        slot.shared_repetition = static_cast<uint8_t>(slot.item_levels.size());
      }
      field = &*std::ranges::upper_bound(field->children, leaf, {}, &Field::end_leaf);
    }
    if (!slot.item_levels.empty() || slot.shared_definition > 0) nested_.push_back(std::move(slot));
  }
}

std::optional<size_t> LevelCheck::look_into(std::span<const std::string_view> slots) const {
  for (const NestedSlot& slot : nested_) {
    const std::string_view slice = slice_in(slots[slot.number]);
    if (!slot.item_levels.empty() && !is_possible(slot, slice)) return slot.number;
    if (slot.shared_definition == 0) continue;
    const size_t before = slot.number - 1;
    if (!agree(slot, slice, recipe_.slots[before].common, slice_in(slots[before]))) {
      return slot.number;
    }
  }
  return std::nullopt;
}

/// If an entry continues a list, then both that entry and the previous one must be defined deeply
/// enough to be items of the list.
bool LevelCheck::is_possible(const NestedSlot& slot, std::string_view slice) {
  uint8_t definition_before = Entry::take(*slot.leaf, slice).definition;
  while (!slice.empty()) {
    const Entry entry = Entry::take(*slot.leaf, slice);
    const size_t list = entry.repetition - 1U;
    if (list >= slot.item_levels.size() ||
        std::min(definition_before, entry.definition) < slot.item_levels[list]) {
      return false;
    }
    definition_before = entry.definition;
  }
  return true;
}

/// Both slices must have the same levels for the groups that enclose both leaves. Deeper levels may
/// differ.
bool LevelCheck::agree(const NestedSlot& slot, std::string_view slice, const Leaf& leaf_before,
                       std::string_view slice_before) {
  constexpr int kEnd = -1;
  const auto next_shared_levels = [&](const Leaf& leaf, std::string_view& rest) {
    while (!rest.empty()) {
      const Entry entry = Entry::take(leaf, rest);
      if (entry.repetition > slot.shared_repetition) continue;
      return entry.repetition << 8 | std::min(entry.definition, slot.shared_definition);
    }
    return kEnd;
  };
  while (true) {
    const int levels = next_shared_levels(*slot.leaf, slice);
    if (levels != next_shared_levels(leaf_before, slice_before)) return false;
    if (levels == kEnd) return true;
  }
}

}  // namespace ladle::parquet
