#include "parquet/read/row_limit.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "parquet/memory_shares.hpp"

namespace ladle::parquet {
namespace {

/// The number of copies of a row between the input's pages and a Parquet output, as measured.
constexpr uint64_t kCopiesOfRow = 6;

uint64_t row_allowance(const Context& context) {
  return context.part_of(budget::parquet::kLongRowAllowance);
}

}  // namespace

RowLimit::RowLimit(const ParquetFile& file)
    : file_(file),
      most_bytes_(
          (file_.context().memory(budget::parquet::kLongRow) + row_allowance(file_.context())) /
          kCopiesOfRow) {}

void RowLimit::refuse(uint64_t bytes) const {
  const Context& context = file_.context();
  if (context.is_for_worker()) throw NeedsWholeBudget();
  const uint64_t needed = kCopiesOfRow * bytes - row_allowance(context);
  throw UsageError(fmt::format("{}: a row with {} in its lists needs --memory {}M or more",
                               file_.input().name(), readable_size(bytes),
                               context.mebibytes_for(budget::parquet::kLongRow, needed) + 1));
}

}  // namespace ladle::parquet
