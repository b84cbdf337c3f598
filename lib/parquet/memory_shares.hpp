#pragma once

#include "base/memory_budget.hpp"

/// The shares of a job's memory budget when the input is Parquet. Such a job needs no rank tables
/// and no decoder's window. The allowances come out of 64 MiB on top of the budget.
namespace ladle::budget::parquet {
/// The slices that wait until a row group's last leaf is read.
constexpr MemoryShare kSlices{3, 32};
constexpr uint64_t kSlicesAllowance = 2 * kMiB;
/// The pages that are being decoded.
constexpr MemoryShare kPages{1, 32};
constexpr uint64_t kPagesAllowance = 8 * kMiB;
/// The row groups of all outputs, until they are written.
constexpr MemoryShare kRowGroups{1, 8};
constexpr uint64_t kRowGroupsAllowance = 6 * kMiB;
static_assert(fit_together({kShufflingAlone, kSlices, kPages, kRowGroups}));
/// One block of slices for each leaf. A stage's buffers hold several such sets of blocks.
constexpr MemoryShare kBlocks{1, 128};
/// A bit for each row that is read in one round.
constexpr MemoryShare kRowSet{1, 512};
/// The limit for a parsed footer. Like a decoder's window, a footer seldom reaches its limit.
constexpr MemoryShare kFooter{1, 4};
constexpr uint64_t kFooterAllowance = 16 * kMiB;
/// The limit for all copies of one row's lists. A row seldom reaches this limit either.
constexpr MemoryShare kLongRow{1, 2};
constexpr uint64_t kLongRowAllowance = 18 * kMiB;
}  // namespace ladle::budget::parquet
