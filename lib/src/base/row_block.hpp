#pragma once

#include <string_view>
#include <vector>

#include "base/growing_bytes.hpp"

namespace ladle {

/// Whole records, stored one after another.
struct RowBlock {
  GrowingBytes bytes;
  std::vector<size_t> ends;

  size_t size() const { return ends.size(); }
  size_t start_of(size_t row) const { return row == 0 ? 0 : ends[row - 1]; }
  std::string_view row(size_t number) const {
    return bytes.view().substr(start_of(number), ends[number] - start_of(number));
  }

  void add(std::string_view row) { ends.push_back(bytes.append(row).size()); }
  /// Makes a row of what has been appended to `bytes` since the last row.
  void end_row() { ends.push_back(bytes.size()); }
  void clear() {
    bytes.clear();
    ends.clear();
  }
};

}  // namespace ladle
