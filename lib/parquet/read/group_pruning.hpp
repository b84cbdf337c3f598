#pragma once

#include "parquet/read/parquet_file.hpp"
#include "positions/position_cursor.hpp"
#include "scan/row_filter.hpp"

namespace ladle::parquet {

/// The positions of the rows in those row groups of a file that a filter may pass. It leaves out a
/// group if its statistics, or the file's folders, show that no row of it can.
class UnprunedRows final : public PositionCursor {
 public:
  /// `first` is the position of the file's first row. Only the groups that begin within `rows` are
  /// considered. `filter` may be null.
  UnprunedRows(const ParquetFile& file, const Schema& common, const RowFilter* filter,
               uint64_t first, Extent rows);

  bool has_all() const { return has_all_; }
  double density() const override { return 1; }

 private:
  PositionBatch refill(uint64_t limit) override;

  std::vector<Extent> ranges_;  // Of positions, with the last range first.
  bool has_all_ = true;
  std::vector<uint64_t> batch_;
};

}  // namespace ladle::parquet
