#pragma once

#include <span>
#include <string_view>

#include "parquet/library.hpp"
#include "spill/spool.hpp"
#include "storage/byte_stream.hpp"

namespace ladle {

/// Makes one Parquet file of many that have a row group each. That lets groups be encoded side by
/// side, and their metadata wait on disk, where libparquet's own writer would do neither.
class GroupJoiner {
 public:
  /// `out` gets the result.
  GroupJoiner(ByteConsumer out, const Resources& resources);

  /// The leaves at the places in `unranked`, which ascend, lose their minimum and maximum.
  void add(std::string_view file, std::span<const size_t> unranked);
  /// Writes the offset indexes and the footer, with the schema and the key-value metadata of
  /// `empty_file`, which has those columns. What is added afterwards begins another file.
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
  /// The metadata of each group, after its size. Its indexes' offsets are those in `indexes_`.
  Spool group_metadata_;
};

}  // namespace ladle
