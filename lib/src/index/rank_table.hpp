#pragma once

#include <memory>

#include "base/sorted_stream.hpp"
#include "ladle/error.hpp"
#include "scan/record_map.hpp"

namespace ladle {

/// An index is damaged, or does not describe its file. `what()` is the reason alone.
class BadIndex : public InputError {
 public:
  using InputError::InputError;
};

struct Cell {
  uint64_t number = 0;
  /// The number of records that start before it.
  uint64_t first_record = 0;
  Tally tally;

  uint64_t end_record() const { return first_record + tally.records; }
};

/// Takes a record's number to the cell in which it starts. Made for one forward pass.
class RankTable {
 public:
  virtual ~RankTable() = default;

  /// The cell of record `upcoming.front() - first`. The other records will be asked for soon.
  virtual Cell locate(PositionBatch upcoming, uint64_t first) = 0;

  /// The cell after `cell`, which is not the last.
  virtual Cell after(const Cell& cell) = 0;
};

/// Fixed-size records need arithmetic alone.
std::unique_ptr<RankTable> make_arithmetic_table(const Layout& layout, uint64_t file_size,
                                                 size_t cell_size);

}  // namespace ladle
