#pragma once

#include "formats/derived_columns.hpp"
#include "scan/column_scanner.hpp"
#include "spill/sorting_buffer.hpp"

namespace ladle {

struct BinRequest {
  std::string column;
  uint64_t bins;
};

/// Reads the entries of --bins, such as "age=4". Throws UsageError.
std::vector<BinRequest> parse_bin_requests(const std::vector<std::string>& entries);

/// Sorts the numbers of a column, on disk if need be, and cuts them into bins of equal count.
class BinFinder {
 public:
  BinFinder(Context& context, uint64_t memory) : numbers_(context, memory) {}

  /// For a scan with RowColumns::reads_any_number.
  std::unique_ptr<RowBatch> make_batch();

  /// Among n sorted numbers, a value whose first rank is r goes into bin r × `count` / n. Equal
  /// values therefore share a bin, and there may be fewer than `count` bins.
  std::vector<ValueBin> cut_into(uint64_t count) &&;

 private:
  SortingBuffer<uint64_t> numbers_;
};

}  // namespace ladle
