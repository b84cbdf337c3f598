#pragma once

#include <initializer_list>

#include "base/units.hpp"

// How --memory is divided. Every share is declared here, so that their sums can be seen and
// checked. An allowance comes out of the 32 MiB on top of the budget, and lets the smallest budget
// work.

namespace ladle {

/// `parts` of every `whole` bytes.
struct MemoryShare {
  uint64_t parts;
  uint64_t whole;

  constexpr uint64_t of(uint64_t memory) const { return memory / whole * parts; }

  /// For messages: the memory, in MiB, of which this share is `bytes`.
  constexpr uint64_t mebibytes_for(uint64_t bytes) const {
    return divide_up(bytes * whole / parts, kMiB);
  }
};

namespace budget {

constexpr bool fit_together(std::initializer_list<MemoryShare> shares) {
  uint64_t sum = 0;
  for (const MemoryShare share : shares) sum += share.of(kGiB);
  return sum <= kGiB;
}

// Shares of a job's budget.

constexpr MemoryShare kChoosing{5, 8};
constexpr MemoryShare kChoosingBeforeShuffle{1, 4};
constexpr MemoryShare kShufflingAfterChoice{1, 3};
/// Where choosing takes no memory.
constexpr MemoryShare kShufflingAlone{3, 4};
constexpr MemoryShare kRankTables{1, 8};
/// Where nothing is chosen.
constexpr MemoryShare kRankTableAlone{1, 2};
/// Each of drawing and shuffling, where no record is read.
constexpr MemoryShare kShuffledPositions{1, 2};

/// A decoder's window, the decoders of spans, or the encoders of many outputs.
constexpr MemoryShare kCodecs{1, 4};
/// Of what the encoders leave of that: several decoders, and what they have decoded ahead. It will
/// really be filled, so it leaves room for a stage's buffers.
constexpr MemoryShare kDecodingAhead{3, 4};
constexpr uint64_t kCodecAllowance = 10 * kMiB;  // Enough for xz -6 and zstd -19.
/// Mates are read and written at once, so all their decoders and encoders share this instead.
constexpr uint64_t kMatesCodecAllowance = 18 * kMiB;
constexpr uint64_t kDecodingAheadAllowance = kCodecAllowance / 2;
constexpr uint64_t kSpanDecodersAllowance = 8 * kMiB;
constexpr MemoryShare kSpanBatch{1, 512};

/// The buffers of one stage's threads, which limits their number.
constexpr MemoryShare kStageBuffers{1, 16};
constexpr uint64_t kStageAllowance = 6 * kMiB;
/// In place of those, while remote inputs are fetched from side by side.
constexpr MemoryShare kWaitingRecords{3, 64};
constexpr MemoryShare kWaitingPositions{1, 64};
constexpr MemoryShare kCountingChunk{1, 256};
constexpr MemoryShare kLargestBlock{1, 32};
constexpr MemoryShare kMateNames{1, 32};

static_assert(fit_together({kChoosing, kRankTables, kCodecs}));
static_assert(fit_together({kChoosingBeforeShuffle, kShufflingAfterChoice, kRankTables, kCodecs}));
static_assert(fit_together({kShufflingAlone, kCodecs}));
static_assert(fit_together({kShufflingAlone, kRankTables}));

/// With a URL among its inputs, a job sets this aside before it divides the rest.
constexpr MemoryShare kRemote{1, 8};

/// Of that share. The allowance comes out of another 32 MiB on top of the budget, as do libcurl and
/// the usual number of connections.
namespace remote {
constexpr uint64_t kAllowance = 10 * kMiB;
constexpr MemoryShare kAhead{5, 8};
constexpr MemoryShare kHeads{1, 8};
constexpr MemoryShare kMetadata{1, 8};
constexpr MemoryShare kConnections{1, 8};
constexpr uint64_t kBytesPerConnection = 128 * kKiB;
static_assert(fit_together({kAhead, kHeads, kMetadata, kConnections}));
}  // namespace remote

/// Of a job's budget in a stratified split, and of the share for choosing in a percentage of each
/// group.
namespace strata {
/// The groups that have a number, and their bins.
constexpr MemoryShare kGroups{1, 16};
constexpr MemoryShare kBinsOfRecords{1, 8};
/// The records that must be sorted: of the other groups, and then of the bins that are cut.
constexpr MemoryShare kGrouping{3, 8};
constexpr MemoryShare kLabels{1, 8};
/// The groups without a number, and their records in order.
constexpr MemoryShare kUnnumbered{1, 64};
constexpr MemoryShare kRanked{1, 64};
constexpr MemoryShare kCuts{1, 32};
static_assert(fit_together({kGroups, kBinsOfRecords, kGrouping, kLabels, kUnnumbered, kRanked,
                            kCuts, kCodecs}));
}  // namespace strata

/// Of a job's budget in a stratified split of keys.
namespace key_strata {
/// The runs of records with one key are sorted by it, and later by their positions.
constexpr MemoryShare kSorting{1, 4};
/// They wait here in between, and afterwards.
constexpr MemoryShare kRuns{1, 16};
/// The keys by their groups, and then their parts by the keys.
constexpr MemoryShare kGrouping{1, 4};
constexpr MemoryShare kLabels{1, 12};
static_assert(fit_together({kSorting, kRuns, kRuns, kGrouping, kLabels, kCodecs}));
}  // namespace key_strata

/// Of the share for choosing, in a sample of so many keys.
namespace counted_keys {
constexpr MemoryShare kSorting{3, 8};
constexpr MemoryShare kSeen{1, 8};
constexpr MemoryShare kKeptRecords{3, 8};
constexpr MemoryShare kKeptKeys{1, 8};
static_assert(fit_together({kSorting, kSeen, kKeptRecords, kKeptKeys}));
}  // namespace counted_keys

/// Of the share for choosing before a shuffle, for the positions of --at.
namespace listed {
constexpr MemoryShare kSorting{3, 4};
/// Each of the positions in order, and their places in the list.
constexpr MemoryShare kSorted{1, 8};
static_assert(fit_together({kSorting, kSorted, kSorted}));
}  // namespace listed

/// Of the share for choosing, in a budget of measured sizes.
namespace measured {
constexpr MemoryShare kGrouping{1, 2};
constexpr MemoryShare kKeptRecords{1, 2};
static_assert(fit_together({kGrouping, kKeptRecords}));
}  // namespace measured

/// Of the share for choosing, in a uniform sample.
namespace uniform {
/// With replacement, two generators run: one for reading, and one for repeating.
constexpr MemoryShare kEachOfTwoGenerators{1, 2};
/// In one pass, two generators and two spools of candidates are alive while records are dropped.
constexpr MemoryShare kEachPartOfOnePass{1, 4};
}  // namespace uniform

/// Of the share for choosing, in a sample by weights or groups.
namespace ranked {
constexpr MemoryShare kGrouping{1, 2};
constexpr MemoryShare kKeptRecords{1, 4};
constexpr MemoryShare kSortingChosen{1, 8};
constexpr MemoryShare kChosen{1, 16};
constexpr MemoryShare kDraws{1, 16};
static_assert(fit_together({kGrouping, kKeptRecords, kSortingChosen, kChosen, kDraws}));
}  // namespace ranked

/// Of a grouping's share.
namespace grouping {
constexpr MemoryShare kEntries{3, 4};
/// The cutoffs, and once those are dropped, the members of one group.
constexpr MemoryShare kCutoffsOrGroup{1, 4};
static_assert(fit_together({kEntries, kCutoffsOrGroup}));
}  // namespace grouping

/// Of a generator's share.
namespace generator {
constexpr MemoryShare kThreadBuffers{1, 16};
constexpr MemoryShare kMerging{3, 4};
constexpr MemoryShare kDrawsInDoubt{1, 4};
constexpr uint64_t kDrawsInDoubtAllowance = 2 * kMiB;
static_assert(fit_together({kMerging, kDrawsInDoubt}));
}  // namespace generator

/// Of a shuffle's share. What the buckets leave is for sorting one of them.
namespace shuffle {
constexpr MemoryShare kBuckets{2, 3};
constexpr uint64_t kSortingAllowance = 2 * kMiB;
}  // namespace shuffle

}  // namespace budget
}  // namespace ladle
