#pragma once

#include <optional>
#include <span>
#include <vector>

#include "parquet/read/row_recipe.hpp"

namespace ladle::parquet {

/// Validates the repetition and definition levels of nested columns. The levels of each leaf say
/// which of its enclosing groups are null, and how long the enclosing lists are. Most pages have no
/// checksum, so a damaged level can be detected only if it is impossible, or if two leaves
/// disagree. Copying such a level would make the output unreadable.
class LevelCheck {
 public:
  /// The recipe must outlive this object.
  LevelCheck(const Schema& schema, const RowRecipe& recipe);

  /// `slots` holds one row's bytes for each slot of the recipe. Returns nothing if all slots are
  /// consistent.
  std::optional<size_t> first_bad_slot(std::span<const std::string_view> slots) const {
    return nested_.empty() ? std::nullopt : look_into(slots);
  }

 private:
  struct NestedSlot {
    size_t number;
    const Leaf* leaf;
    /// For each list that encloses the leaf, the lowest definition level at which that list has an
    /// item.
    std::vector<uint8_t> item_levels = {};
    /// The highest levels of the groups that enclose both this slot and the previous slot. 0 if
    /// there are no such groups.
    uint8_t shared_definition = 0;
    uint8_t shared_repetition = 0;
  };

  std::optional<size_t> look_into(std::span<const std::string_view> slots) const;
  static bool is_possible(const NestedSlot& slot, std::string_view slice);
  static bool agree(const NestedSlot& slot, std::string_view slice, const Leaf& leaf_before,
                    std::string_view slice_before);

  const RowRecipe& recipe_;
  std::vector<NestedSlot> nested_;
};

}  // namespace ladle::parquet
