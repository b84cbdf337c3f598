#pragma once

#include <string>

#include "parquet/read/row_limit.hpp"
#include "parquet/read/row_recipe.hpp"
#include "parquet/read/row_set.hpp"
#include "parquet/read/slice_store.hpp"
#include "parquet/widening.hpp"

namespace ladle::parquet {

/// The slices of the wanted rows in some pages of one leaf. A row with a list may span several
/// pages.
struct PickedSlices {
  /// The entries that continue a wanted row which began before these pages.
  GrowingSlice head;
  bool begins_a_row = false;
  Bundles bundles;
  /// The last row of these pages, if it is wanted and may continue on a later page.
  GrowingSlice tail;
};

/// Decodes pages only as far as needed, and keeps the entries of the wanted rows. Throws Damaged.
class SlicePicker {
 public:
  SlicePicker(Decoder& decoder, const RowRecipe::Slot& slot, const RowSet& wanted,
              SliceStore& store, size_t block_bytes, RowLimit limit, PickedSlices& picked)
      : decoder_(decoder),
        leaf_(slot.common),
        definitions_(slot.definitions),
        stored_type_(slot.stored_type),
        widens_(needs_widening(leaf_.type, stored_type_)),
        limit_(limit),
        wanted_(wanted),
        picked_(picked),
        slices_(store, block_bytes, picked.bundles) {}

  /// `first_row` is the first row that begins in the page.
  void pick(Page& page, uint64_t entries, uint64_t first_row, uint64_t rows);
  void finish() { slices_.finish(); }

 private:
  void pick_flat(uint64_t row, uint64_t end_row);
  void pick_nested(uint64_t entries, uint64_t next_row, uint64_t end_row);
  /// Increments `values` if the entry has a value. The value is valid until the next call.
  Entry entry_at(const Entries& entries, size_t index, size_t& values);

  Decoder& decoder_;
  const Leaf& leaf_;
  std::span<const uint8_t> definitions_;
  const ValueType& stored_type_;
  bool widens_;
  std::string widened_;
  RowLimit limit_;
  const RowSet& wanted_;
  PickedSlices& picked_;
  BundleMaker slices_;
};

}  // namespace ladle::parquet
