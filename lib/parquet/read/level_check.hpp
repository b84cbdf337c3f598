#pragma once

#include <optional>
#include <span>
#include <vector>

#include "parquet/read/row_recipe.hpp"

namespace ladle::parquet {

/// Each leaf of a nested column tells by its levels which of the groups above it are null, and how
/// long their lists are. Most pages have no checksum, so a damaged level shows only where it is
/// impossible, or where two leaves disagree. Copied as it is, it would make an output unreadable.
class LevelCheck {
 public:
  /// The recipe must outlive it.
  LevelCheck(const Schema& schema, const RowRecipe& recipe);

  /// Takes one row's slot for each of the recipe's. Empty if they fit together.
  std::optional<size_t> first_bad_slot(std::span<const std::string_view> slots) const {
    return nested_.empty() ? std::nullopt : look_into(slots);
  }

 private:
  struct NestedSlot {
    size_t number;
    const Leaf* leaf;
    /// For each list above it, the definition level from which that has an item.
    std::vector<uint8_t> item_levels = {};
    /// The highest levels of the groups that it shares with the slot before. 0 if there are none.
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
