#pragma once

#include <memory>

#include "base/sorted_stream.hpp"
#include "ladle/error.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// An index is damaged, or does not describe its file. `what()` gives only the reason, without the
/// index's name.
class BadIndex : public InputError {
 public:
  using InputError::InputError;
};

/// The index is of a shorter file, which may only have been appended to.
class OutgrownIndex : public BadIndex {
 public:
  OutgrownIndex() : BadIndex("it is stale: the file has grown") {}
};

struct Cell {
  uint64_t number = 0;
  /// The number of records that start before the cell.
  uint64_t first_record = 0;
  Tally tally;

  uint64_t end_record() const { return first_record + tally.records; }
};

/// Maps a record's number to the cell in which the record starts. Designed for one forward pass.
class RankTable {
 public:
  virtual ~RankTable() = default;

  /// Returns the cell of record `upcoming.front() - first`. The other records in `upcoming` will be
  /// requested soon, so the table may prefetch their pages.
  virtual Cell locate(PositionBatch upcoming, uint64_t first) = 0;

  /// Returns the cell after `cell`, which must not be the last cell.
  virtual Cell after(const Cell& cell) = 0;
};

/// Makes a rank table for fixed-size records, which computes each cell and stores nothing.
std::unique_ptr<RankTable> make_arithmetic_table(const Layout& layout, uint64_t file_size,
                                                 size_t cell_size);

}  // namespace ladle
