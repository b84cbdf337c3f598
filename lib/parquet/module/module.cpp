// The module's entry point, and the footer, through which all other objects are created.

#include <arrow/util/key_value_metadata.h>
#include <parquet/exception.h>
#include <parquet/metadata.h>
#include <parquet/page_index.h>
#include <parquet/parquet_version.h>
#include <parquet/statistics.h>

#include <limits>

#include "decoding.hpp"
#include "ipc.hpp"
#include "json_import.hpp"
#include "nodes.hpp"
#include "page.hpp"
#include "stored_schema.hpp"

namespace ladle::parquet {
namespace {

uint64_t natural(std::int64_t number) {
  if (number < 0) throw Damaged("its metadata has a negative size");
  return static_cast<uint64_t>(number);
}

/// Lifts Arrow's size limits, because the engine has already checked the size against the budget.
arrow_parquet::ReaderProperties without_limits() {
  arrow_parquet::ReaderProperties properties(memory_pool());
  properties.set_thrift_string_size_limit(std::numeric_limits<std::int32_t>::max());
  properties.set_thrift_container_size_limit(std::numeric_limits<std::int32_t>::max());
  return properties;
}

Chunk chunk_of(const arrow_parquet::ColumnChunkMetaData& stated) {
  if (!stated.file_path().empty()) throw Damaged("its rows are in other files");
  std::int64_t offset = stated.data_page_offset();
  // Some writers give a dictionary offset of 0 when there is no dictionary.
  if (stated.has_dictionary_page() && stated.dictionary_page_offset() > 0) {
    offset = std::min(offset, stated.dictionary_page_offset());
  }
  Chunk chunk{{natural(offset), natural(stated.total_compressed_size())},
              natural(stated.total_uncompressed_size()),
              natural(stated.num_values()),
              stated.compression()};
  if (const auto index = stated.GetOffsetIndexLocation()) {
    chunk.offset_index = {natural(index->offset), natural(index->length)};
  }
  for (const arrow_parquet::PageEncodingStats& pages : stated.encoding_stats()) {
    if (pages.page_type == arrow_parquet::PageType::DICTIONARY_PAGE) continue;
    chunk.data_pages += natural(pages.count);
    if (pages.encoding != arrow_parquet::Encoding::RLE_DICTIONARY &&
        pages.encoding != arrow_parquet::Encoding::PLAIN_DICTIONARY) {
      chunk.plain_pages += natural(pages.count);
    }
  }
  chunk.dictionary_bytes = natural(stated.data_page_offset()) - chunk.stored.offset;
  return chunk;
}

class ArrowFooter final : public Footer {
 public:
  explicit ArrowFooter(std::string_view bytes) {
#if PARQUET_VERSION_MAJOR >= 26
    const auto size = static_cast<std::int64_t>(bytes.size());
#else
    auto size_in_and_out = static_cast<uint32_t>(bytes.size());
    uint32_t* const size = &size_in_and_out;
#endif
    footer_ = arrow_parquet::FileMetaData::Make(bytes.data(), size, without_limits());
  }

  bool is_encrypted() const override {
    return footer_->is_encryption_algorithm_set();
  }

  bool is_summary() const override {
    return translating([this] {
      return footer_->num_row_groups() > 0 && footer_->num_columns() > 0 &&
             !row_group(0)->ColumnChunk(0)->file_path().empty();
    });
  }

  Node root() const override {
    return translating([this] { return root_of(*footer_); });
  }

  std::shared_ptr<const StoredSchema> stored_schema() const override {
    return translating([this] { return stored_schema_of(*footer_); });
  }

  KeyValues metadata() const override {
    KeyValues pairs;
    const auto& stored = footer_->key_value_metadata();
    for (std::int64_t i = 0; stored && i < stored->size(); ++i) {
      if (stored->key(i) != kArrowSchemaKey) pairs.emplace_back(stored->key(i), stored->value(i));
    }
    return pairs;
  }

  std::vector<uint64_t> rows() const override {
    std::vector<uint64_t> rows(static_cast<size_t>(footer_->num_row_groups()));
    __uint128_t total = 0;
    for (size_t group = 0; group < rows.size(); ++group) {
      rows[group] = natural(translating([&] { return row_group(group)->num_rows(); }));
      total += rows[group];
    }
    // Old writers in Rust left the total at 0.
    const uint64_t stated = natural(footer_->num_rows());
    if (total > INT64_MAX || (stated != 0 && total != stated)) {
      throw Damaged("its row groups do not add up to its number of rows");
    }
    return rows;
  }

  Chunk chunk(size_t group, size_t leaf) const override {
    return translating(
        [&] { return chunk_of(*row_group(group)->ColumnChunk(static_cast<int>(leaf))); });
  }

  Statistics statistics(size_t group, size_t leaf) const override {
    try {
      // Arrow gives none if the file's writer is known to have ordered the values wrongly.
      const auto stated = row_group(group)->ColumnChunk(static_cast<int>(leaf))->statistics();
      Statistics found;
      if (stated && stated->HasNullCount())
        found.nulls = static_cast<uint64_t>(stated->null_count());
      if (stated && stated->HasMinMax()) found.range = {stated->EncodeMin(), stated->EncodeMax()};
      return found;
    } catch (const arrow_parquet::ParquetException&) {
      return {};  // The column may never be read, so its damage is no error yet.
    }
  }

  std::unique_ptr<Page> open_page(size_t leaf, const StoredPage& stored) const override {
    // Before version 3, Arrow marked some pages as uncompressed although it had compressed them.
    const bool is_always_compressed = footer_->writer_version().VersionLt(
        arrow_parquet::ApplicationVersion::PARQUET_CPP_10353_FIXED_VERSION());
    return translating(
        [&] { return std::make_unique<OpenPage>(described(leaf), stored, is_always_compressed); });
  }

  std::unique_ptr<Decoder> open_decoder(size_t leaf, const Page* dictionary) const override {
    return translating([&] { return parquet::open_decoder(described(leaf), dictionary); });
  }

 private:
  std::unique_ptr<arrow_parquet::RowGroupMetaData> row_group(size_t group) const {
    return footer_->RowGroup(static_cast<int>(group));
  }

  const arrow_parquet::ColumnDescriptor& described(size_t leaf) const {
    return *footer_->schema()->Column(static_cast<int>(leaf));
  }

  std::shared_ptr<arrow_parquet::FileMetaData> footer_;
};

class ArrowLibrary final : public Library {
 public:
  std::unique_ptr<Footer> parse_footer(std::string_view bytes) const override {
    return translating([&] { return std::make_unique<ArrowFooter>(bytes); });
  }

  std::vector<PageLocation> parse_offset_index(std::string_view bytes) const override {
    const auto index = translating([&] {
      return arrow_parquet::OffsetIndex::Make(bytes.data(), static_cast<uint32_t>(bytes.size()),
                                              without_limits());
    });
    std::vector<PageLocation> pages;
    for (const arrow_parquet::PageLocation& page : index->page_locations()) {
      pages.push_back({{natural(page.offset), natural(page.compressed_page_size)},
                       natural(page.first_row_index)});
    }
    return pages;
  }

  std::string import_json(std::string_view lines, const ColumnType& row,
                          const JsonParser& parse) const override {
    return translating([&] { return parquet::import_json(lines, row, parse); });
  }

  std::unique_ptr<IpcSchema> parse_ipc_schema(std::string_view metadata) const override {
    return translating([&] { return parquet::parse_ipc_schema(metadata); });
  }

  std::unique_ptr<IpcWriter> make_ipc_writer(bool is_stream) const override {
    return parquet::make_ipc_writer(is_stream);
  }
};

}  // namespace
}  // namespace ladle::parquet

extern "C" [[gnu::visibility("default")]] const ladle::parquet::Library* LADLE_PARQUET_ENTRY() {
  static const ladle::parquet::ArrowLibrary library;
  return &library;
}
