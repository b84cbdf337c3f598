#pragma once

#include "base/memory_budget.hpp"

/// Of a job's budget, with Parquet. It needs no rank tables and no decoder's window, and its
/// allowances come out of 64 MiB on top of the budget.
namespace ladle::budget::parquet {
/// What waits for a row group's last leaf.
constexpr MemoryShare kSlices{3, 32};
constexpr uint64_t kSlicesAllowance = 4 * kMiB;
/// The pages that are being decoded.
constexpr MemoryShare kPages{1, 32};
constexpr uint64_t kPagesAllowance = 8 * kMiB;
/// The row groups of all outputs, until they are written.
constexpr MemoryShare kRowGroups{1, 8};
constexpr uint64_t kRowGroupsAllowance = 6 * kMiB;
static_assert(fit_together({kShufflingAlone, kSlices, kPages, kRowGroups}));
/// A block of slices of each leaf, of which a stage's buffers hold several.
constexpr MemoryShare kBlocks{1, 128};
/// A bit for each row that is read in one round.
constexpr MemoryShare kRowSet{1, 512};
/// Like a window, a footer is seldom as large as it may be.
constexpr MemoryShare kFooter{1, 4};
constexpr uint64_t kFooterAllowance = 16 * kMiB;
/// Nor is a row: this is for all the copies of its lists.
constexpr MemoryShare kLongRow{1, 2};
constexpr uint64_t kLongRowAllowance = 18 * kMiB;
}  // namespace ladle::budget::parquet
