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
  /// The decompressed size. This is an estimate if the page's header was not read.
  uint64_t uncompressed_size = 0;
  uint64_t first_row = 0;
  uint64_t rows = 0;
  bool uses_dictionary = false;
};

/// The pages of one leaf of one row group that must be fetched.
struct PageMap {
  Chunk chunk;
  /// Set only if one of `pages` uses the dictionary.
  std::optional<MappedPage> dictionary = {};
  std::vector<MappedPage> pages = {};
  /// False if a page's rows can be found only by decoding its levels. In that case `pages` lists
  /// all pages.
  bool knows_rows = true;
  /// The number of pages that were seen, needed or not, and the number of their rows.
  uint64_t seen_pages = 0;
  uint64_t seen_rows = 0;
};

/// Finds the pages with wanted rows through the offset index, or otherwise by walking the page
/// headers. Throws Damaged.
PageMap map_pages(const ParquetFile& file, size_t group, size_t leaf, const RowSet& wanted,
                  MetadataReader& reader, const KnownHeaders& known = {});

}  // namespace ladle::parquet
