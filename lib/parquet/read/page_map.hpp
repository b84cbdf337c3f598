#pragma once

#include <optional>
#include <vector>

#include "parquet/read/header_scouts.hpp"
#include "parquet/read/metadata_reader.hpp"
#include "parquet/read/parquet_file.hpp"
#include "parquet/read/row_set.hpp"

namespace ladle::parquet {

struct MappedPage {
  Extent stored;
  /// What it decompresses to. If its header was not read, that is a guess.
  uint64_t plain_size = 0;
  uint64_t first_row = 0;
  uint64_t rows = 0;
  bool uses_dictionary = false;
};

/// The pages of one leaf of one row group that must be fetched.
struct PageMap {
  Chunk chunk;
  /// Set only if one of the pages uses it.
  std::optional<MappedPage> dictionary = {};
  std::vector<MappedPage> pages = {};
  /// False if only their levels tell which rows the pages hold. Then all are listed.
  bool knows_rows = true;
  /// The pages that it has learnt of, needed or not, and their rows.
  uint64_t seen_pages = 0;
  uint64_t seen_rows = 0;
};

/// By the offset index, or else by walking the pages' headers. Throws Damaged.
PageMap map_pages(const ParquetFile& file, size_t group, size_t leaf, const RowSet& wanted,
                  MetadataReader& reader, const KnownHeaders& known = {});

}  // namespace ladle::parquet
