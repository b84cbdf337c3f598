#pragma once

#include <span>
#include <string_view>

#include "parquet/library.hpp"
#include "spill/spool.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

/// Joins many Parquet files of one row group each into one file. This lets row groups be encoded in
/// parallel, and lets their metadata wait on disk. libparquet's own writer does neither.
class GroupJoiner {
 public:
  /// `out` gets the result.
  GroupJoiner(ByteConsumer out, const Resources& resources);

  /// Appends the row group of `file`. The leaves whose indexes are in `unranked`, which must be
  /// sorted, lose their minimum and maximum statistics.
  void add(std::string_view file, std::span<const size_t> unranked);
  /// Writes the offset indexes and the footer. The schema and the key-value metadata come from
  /// `empty_file`, which must have the given `columns`. A later add() begins a new file.
  void finish(std::string_view empty_file, std::span<const parquet::Node* const> columns);

 private:
  void begin();
  void write(std::string_view bytes);
  void write_row_groups(uint64_t indexes_offset);

  ByteConsumer out_;
  uint64_t written_ = 0;
  uint64_t rows_ = 0;
  uint64_t groups_ = 0;
  Spool indexes_;
  /// The metadata of each row group, preceded by its size. The positions of its offset indexes are
  /// relative to `indexes_`.
  Spool group_metadata_;
};

}  // namespace ladle
