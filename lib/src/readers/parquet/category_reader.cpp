#include "readers/parquet/category_reader.hpp"

#include "formats/parquet/page_header.hpp"
#include "readers/parquet/metadata_reader.hpp"
#include "readers/parquet/row_recipe.hpp"

namespace ladle::parquet {

void read_categories(const Input& input, Table& table) {
  const std::vector<Leaf>& common = table.schema().leaves();
  std::vector<size_t> leaves = table.schema().chosen_leaves();
  std::erase_if(leaves, [&](size_t leaf) { return common[leaf].categories == CategoryKind::none; });
  if (leaves.empty()) return;

  const ParquetFile file(input);
  size_t group = 0;
  while (file.rows_of(group) == 0) ++group;
  const auto ranges = input.source().open_ranges(Access::random, ByteSource::Reads::any);
  MetadataReader reader(*ranges, file.data_end(), input.context().ledger().head);
  const auto read = [&](const RowRecipe::Slot& slot) {
    const Chunk chunk = file.chunk(group, slot.leaf);
    const PageHeader header = header_at(chunk.stored.offset, reader);
    if (header.kind != PageHeader::Kind::dictionary) return;
    // Every row group of an output repeats them, which only their order is worth much of.
    const bool is_ordered = common[slot.common_leaf].categories == CategoryKind::ordered;
    if (std::max(header.plain_size, header.stored_size) > (is_ordered ? kMiB : 64 * kKiB)) {
      if (is_ordered) table.drop_categories(slot.common_leaf);
      return;
    }
    const std::string_view bytes = reader.from(chunk.stored.offset, header.stored_size);
    table.set_categories(
        slot.common_leaf,
        file.footer().open_page(slot.leaf, {bytes, chunk.codec})->dictionary_values());
  };
  for (const RowRecipe::Slot& slot : recipe_for(file, table.schema(), leaves, input.name()).slots) {
    file.naming(group, slot.leaf, [&] { read(slot); });
  }
}

}  // namespace ladle::parquet
