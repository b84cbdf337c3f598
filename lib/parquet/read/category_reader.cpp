#include "parquet/read/category_reader.hpp"

#include "parquet/page_header.hpp"
#include "parquet/read/metadata_reader.hpp"

namespace ladle::parquet {
namespace {

/// Returns nothing if the dictionary is larger than `most_bytes`. Throws Damaged.
std::optional<std::vector<std::string>> read_dictionary(const ParquetFile& file, size_t group,
                                                        size_t leaf, uint64_t most_bytes) {
  const auto ranges = file.open_ranges(ByteSource::Reads::any);
  MetadataReader reader(*ranges, file.data_end(), file.context().ledger().head);
  const Chunk chunk = file.chunk(group, leaf);
  const PageHeader header = header_at(chunk.stored.offset, reader);
  if (header.kind != PageHeader::Kind::dictionary) return std::vector<std::string>();
  if (std::max(header.uncompressed_size, header.stored_size) > most_bytes) return std::nullopt;
  const std::string_view bytes = reader.from(chunk.stored.offset, header.stored_size);
  return file.footer().open_page(leaf, {bytes, chunk.codec})->dictionary_values();
}

}  // namespace

std::vector<CategoryList> read_categories(const ParquetFile& file, const ColumnTest& is_wanted,
                                          CategoryKind kind) {
  std::vector<CategoryList> lists;
  if (file.rows() == 0) return lists;
  size_t group = 0;
  while (file.rows_of(group) == 0) ++group;
  // Every row group of an output repeats the categories. A large list is worth that cost only if it
  // defines an order.
  const uint64_t most_bytes = kind == CategoryKind::ordered ? kMiB : 64 * kKiB;
  for (const Field& column : file.schema().columns()) {
    for (size_t leaf = column.first_leaf; leaf < column.end_leaf; ++leaf) {
      if (file.schema().leaves()[leaf].categories != kind || !is_wanted(column.name)) continue;
      lists.push_back({{column.name, leaf - column.first_leaf}, file.naming(group, leaf, [&] {
                         return read_dictionary(file, group, leaf, most_bytes);
                       })});
    }
  }
  return lists;
}

}  // namespace ladle::parquet
