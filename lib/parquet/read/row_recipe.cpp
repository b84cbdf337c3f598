#include "parquet/read/row_recipe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "base/text.hpp"
#include "formats/partitions.hpp"
#include "ladle/ladle.hpp"
#include "parquet/row.hpp"
#include "parquet/table.hpp"

namespace ladle::parquet {
namespace {

[[noreturn]] void throw_differs(const ParquetFile& file, const std::string& column,
                                const std::string& here, const std::string& there,
                                const std::string& first_file) {
  throw InputError(fmt::format(
      "{}: column {} is {} here, but {} in {}; sample them apart, {}or name the columns that agree "
      "with --columns",
      file.input().name(), quote(column), printable(here), printable(there), first_file,
      here == "missing" || there == "missing" ? "give --union-by-name, " : ""));
}

/// Finds the file's leaf that corresponds to `common_leaf`, and maps its definition levels to the
/// population's. The fields `common` and `own` must agree, and `common` must contain `common_leaf`.
/// One leaf of the null type may stand for several of the population's leaves.
RowRecipe::Slot slot_for(size_t common_leaf, const Schema& common_schema, const Field* common,
                         const Schema& own_schema, const Field* own) {
  std::vector<uint8_t> first_optional_levels;  // For fields that are optional only in `common`.
  while (true) {
    if (common->is_optional && !own->is_optional) first_optional_levels.push_back(own->definition);
    if (own->shape == Field::Shape::value) break;
    size_t child = 0;
    while (common->children[child].end_leaf <= common_leaf) ++child;
    common = &common->children[child];
    own = &own->children[child];
  }
  const Leaf& own_leaf = own_schema.leaves()[own->first_leaf];
  std::vector<uint8_t> levels(size_t{own_leaf.highest_definition} + 1);
  std::iota(levels.begin(), levels.end(), 0);
  for (const uint8_t first : first_optional_levels) {
    for (uint8_t& level : std::span(levels).subspan(first)) ++level;
  }
  return {"",     own->first_leaf, common_leaf, common_schema.leaves()[common_leaf],
          levels, own_leaf.type};
}

/// Encodes a partition value or a null as a slot. Returns an empty string if the value does not
/// have the leaf's type.
std::string slot_of(const std::optional<std::string>& text, const Leaf& leaf) {
  const std::optional<std::int64_t> number = as_integer(text.value_or(""));
  if (!text && leaf.highest_definition == 0) return {};  // The file has no rows.
  Entry entry;
  if (text && leaf.type.meaning == Meaning::text) {
    entry = {0, 1, *text};
  } else if (number) {
    entry = {0, 1, {reinterpret_cast<const char*>(&*number), sizeof *number}};
  } else if (text) {
    return {};
  }
  std::string slot;
  append_varint(slice_mark(entry.size(leaf)), slot);
  const size_t mark_size = slot.size();
  slot.resize(mark_size + entry.size(leaf));
  entry.put(leaf, slot.data() + mark_size);
  return slot;
}

}  // namespace

RowRecipe recipe_for(const ParquetFile& file, const Schema& common, std::vector<size_t> leaves,
                     const std::string& first_file, const std::string& source) {
  const std::vector<Partition> partitions = partitions_of(file.input().location());
  std::ranges::sort(leaves);
  leaves.erase(std::unique(leaves.begin(), leaves.end()), leaves.end());
  RowRecipe recipe;
  size_t next_leaf = 0;
  const Field* agreeing = nullptr;
  for (const size_t leaf : leaves) {
    if (leaf > next_leaf) append_varint(gap_mark(leaf - next_leaf), recipe.after);
    next_leaf = leaf + 1;
    const size_t place = common.leaves()[leaf].column;
    const Field& column = common.columns()[place];
    if (const std::optional<AddedColumn> added = common.added_as(place)) {
      // The two numbers are filled in later: see DataSet::fill_added_columns.
      const bool is_text = added == AddedColumn::file || added == AddedColumn::source;
      recipe.after +=
          slot_of(!is_text ? "0" : (added == AddedColumn::file ? file.input().name() : source),
                  common.leaves()[leaf]);
      continue;
    }
    if (const Field* own = file.schema().find_column(column.name, place)) {
      if (own != agreeing && (is_null_type(*own) || !common.agrees(column, file.schema(), *own))) {
        if ((column.is_optional || file.rows() == 0) && file.is_vacant(*own)) {
          recipe.after += slot_of(std::nullopt, common.leaves()[leaf]);
          continue;
        }
        throw_differs(file, column.name, file.schema().type_of(*own), common.type_of(column),
                      first_file);
      }
      agreeing = own;
      recipe.slots.push_back(slot_for(leaf, common, &column, file.schema(), own));
      recipe.slots.back().before = std::exchange(recipe.after, {});
      continue;
    }
    const auto folder = std::ranges::find(partitions, column.name, &Partition::key);
    if (folder == partitions.end() && file.input().options().union_by_name) {
      recipe.after += slot_of(std::nullopt, common.leaves()[leaf]);
      continue;
    }
    if (folder == partitions.end()) {
      throw_differs(file, column.name, "missing", common.type_of(column), first_file);
    }
    const bool is_text_null = folder->is_word_null && common.is_word_null_text(column.name);
    const std::string slot =
        place < common.stored_columns()
            ? ""
            : slot_of(is_text_null ? "NULL" : folder->value, common.leaves()[leaf]);
    if (slot.empty()) {
      throw_differs(file, column.name, "a folder's name", common.type_of(column), first_file);
    }
    recipe.after += slot;
  }
  return recipe;
}

void check_has_no_more(const ParquetFile& file, const Schema& common,
                       const std::string& first_file) {
  const std::vector<std::string> names = common.names();
  std::multiset<std::string> unmatched(names.begin(), names.end());
  for (const Field& column : file.schema().columns()) {
    if (unmatched.extract(column.name)) continue;
    throw_differs(file, column.name, file.schema().type_of(column), "missing", first_file);
  }
  for (const Partition& folder : partitions_of(file.input().location())) {
    if (std::ranges::find(names, folder.key) != names.end()) continue;
    throw_differs(file, folder.key, "a folder's name", "missing", first_file);
  }
}

}  // namespace ladle::parquet
