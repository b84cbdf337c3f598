#pragma once

#include <initializer_list>

#include "base/units.hpp"

// How --memory is divided. Every share is declared here, so that their sums can be seen and
// checked. An *allowance* is a fixed number of bytes that comes out of the 32 MiB on top of the
// budget. The allowances let a job run even with the smallest budget.

namespace ladle {

/// The fraction `parts` / `whole` of some memory.
struct MemoryShare {
  uint64_t parts;
  uint64_t whole;

  constexpr uint64_t of(uint64_t memory) const { return memory / whole * parts; }

  /// For messages: the total memory, in MiB, at which this share would be `bytes`.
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
/// The shuffle's share when choosing the records takes no memory.
constexpr MemoryShare kShufflingAlone{3, 4};
constexpr MemoryShare kRankTables{1, 8};
/// The bits that say which records have passed a filter. They come out of the rank tables' share.
constexpr MemoryShare kMatches{1, 64};
/// The values of the column `_weight`. A job with groups keeps no rank tables.
constexpr MemoryShare kDesignWeights{1, 16};
constexpr uint64_t kDesignWeightsAllowance = kMiB;
/// The rows that wait until their columns' types are known, before they go to scratch space.
constexpr MemoryShare kConvertedRows{1, 32};
/// The rank table's share in a job that builds an index and chooses no records.
constexpr MemoryShare kRankTableAlone{1, 2};
/// In a job that only shuffles positions and reads no record, drawing and shuffling each get this.
constexpr MemoryShare kShuffledPositions{1, 2};

/// For a decoder's window, the decoders of spans, or the encoders of many outputs.
constexpr MemoryShare kCodecs{1, 4};
/// For parallel decoders and the bytes that they have decoded ahead. This is a share of what the
/// encoders leave of kCodecs. The decoders really fill it, so it leaves room for a stage's buffers.
constexpr MemoryShare kDecodingAhead{3, 4};
constexpr uint64_t kCodecAllowance = 10 * kMiB;  // Enough for xz -6 and zstd -19.
/// Mates are read and written at the same time, so all their decoders and encoders share this
/// allowance in place of kCodecAllowance.
constexpr uint64_t kMatesCodecAllowance = 18 * kMiB;
constexpr uint64_t kDecodingAheadAllowance = kCodecAllowance / 2;
constexpr uint64_t kSpanDecodersAllowance = 8 * kMiB;
constexpr MemoryShare kSpanBatch{1, 512};

/// For the buffers of one stage's threads. This limits the number of threads.
constexpr MemoryShare kStageBuffers{1, 16};
constexpr uint64_t kStageAllowance = 6 * kMiB;
/// While several remote inputs are fetched in parallel, the next two shares replace kStageBuffers.
constexpr MemoryShare kWaitingRecords{3, 64};
constexpr MemoryShare kWaitingPositions{1, 64};
constexpr MemoryShare kCountingChunk{1, 256};
constexpr MemoryShare kLargestBlock{1, 32};
constexpr MemoryShare kMateNames{1, 32};

/// On a cluster: for the shuffle of a task, whose choice of records is already made.
constexpr MemoryShare kShufflingBesideInput{5, 8};
/// On a cluster: for the runs that a step merges. Such a step decodes no input at the same time.
constexpr MemoryShare kMergingRuns{1, 4};
/// On a cluster: for sorting the positions that a selector has chosen. It needs no rank tables.
constexpr MemoryShare kSortingLabels{1, 8};

static_assert(fit_together({kShufflingBesideInput, kRankTables, kCodecs}));
static_assert(fit_together({kChoosing, kSortingLabels, kMergingRuns}));
static_assert(fit_together({kChoosing, kRankTables, kCodecs}));
static_assert(fit_together({kChoosingBeforeShuffle, kShufflingAfterChoice, kRankTables, kCodecs}));
static_assert(fit_together({kShufflingAlone, kCodecs}));
static_assert(fit_together({kShufflingAlone, kRankTables}));

/// If any input is a URL, a job sets this share aside before it divides the rest.
constexpr MemoryShare kRemote{1, 8};

/// Shares of kRemote. The allowance comes out of another 32 MiB on top of the budget, which also
/// covers libcurl and the default number of connections.
namespace remote {
constexpr uint64_t kAllowance = 10 * kMiB;
constexpr MemoryShare kAhead{5, 8};
constexpr MemoryShare kHeads{1, 8};
constexpr MemoryShare kMetadata{1, 8};
constexpr MemoryShare kConnections{1, 8};
constexpr uint64_t kBytesPerConnection = 128 * kKiB;
static_assert(fit_together({kAhead, kHeads, kMetadata, kConnections}));
}  // namespace remote

/// Shares of the budget for the batches of an epoch.
namespace epoch {
/// For sorting a window of the order, and for sorting the positions of a stretch.
constexpr MemoryShare kOrder{1, 16};
constexpr MemoryShare kPositions{1, 32};
constexpr uint64_t kSortingAllowance = kMiB;
/// For putting the records of a stretch in order.
constexpr MemoryShare kRecords{3, 8};
/// For the records that wait until the caller asks for them.
constexpr MemoryShare kReady{1, 8};
constexpr uint64_t kReadyAllowance = kMiB;
static_assert(fit_together({kOrder, kPositions, kRecords, kReady, kRankTables, kCodecs}));
}  // namespace epoch

/// In a stratified split, these are shares of the job's budget. In a sample of a percentage of each
/// group, they are shares of the memory for choosing.
namespace strata {
/// For the groups that have been given a number, and for their bins.
constexpr MemoryShare kGroups{1, 16};
constexpr MemoryShare kBinsOfRecords{1, 8};
/// For the records that must be sorted: first those of the unnumbered groups, and then those of the
/// bins that are cut between parts.
constexpr MemoryShare kGrouping{3, 8};
constexpr MemoryShare kLabels{1, 8};
/// The next two shares are for the list of unnumbered groups, and for their records in rank order.
constexpr MemoryShare kUnnumbered{1, 64};
constexpr MemoryShare kRanked{1, 64};
constexpr MemoryShare kCuts{1, 32};
static_assert(fit_together({kGroups, kBinsOfRecords, kGrouping, kLabels, kUnnumbered, kRanked,
                            kCuts, kCodecs}));
}  // namespace strata

/// Shares of the job's budget in a stratified split by keys.
namespace key_strata {
/// For sorting the runs of records that have the same key: first by key, and later by position.
constexpr MemoryShare kSorting{1, 4};
/// For each of the two spools that hold the runs: one between the sorts, and one after them.
constexpr MemoryShare kRuns{1, 16};
/// The next two shares are for sorting the keys by group, and then the keys' parts by key.
constexpr MemoryShare kGrouping{1, 4};
constexpr MemoryShare kLabels{1, 12};
static_assert(fit_together({kSorting, kRuns, kRuns, kGrouping, kLabels, kCodecs}));
}  // namespace key_strata

/// Shares of the memory for choosing, in a sample of a given number of keys.
namespace counted_keys {
constexpr MemoryShare kSorting{3, 8};
constexpr MemoryShare kSeen{1, 8};
constexpr MemoryShare kKeptRecords{3, 8};
constexpr MemoryShare kKeptKeys{1, 8};
static_assert(fit_together({kSorting, kSeen, kKeptRecords, kKeptKeys}));
}  // namespace counted_keys

/// Shares of the memory for choosing before a shuffle, used for the positions of --at.
namespace listed {
constexpr MemoryShare kSorting{3, 4};
/// For each of two spools: the sorted positions, and their places in the user's list.
constexpr MemoryShare kSorted{1, 8};
static_assert(fit_together({kSorting, kSorted, kSorted}));
}  // namespace listed

/// Shares of the memory for choosing, in a sample that is limited by the records' measured sizes.
namespace measured {
constexpr MemoryShare kGrouping{1, 2};
constexpr MemoryShare kKeptRecords{1, 2};
static_assert(fit_together({kGrouping, kKeptRecords}));
}  // namespace measured

/// Shares of the memory for choosing, in a uniform sample.
namespace uniform {
/// With replacement, two generators run: one for reading, and one for repeating. A percentage in
/// one pass has one generator, and its candidates in place of the other.
constexpr MemoryShare kEachOfTwoGenerators{1, 2};
/// In a one-pass sample, two generators and two spools of candidates exist at the same time while
/// records are being dropped.
constexpr MemoryShare kEachPartOfOnePass{1, 4};
}  // namespace uniform

/// Shares of the memory for choosing, in a sample by weights or groups.
namespace ranked {
constexpr MemoryShare kGrouping{1, 2};
constexpr MemoryShare kKeptRecords{1, 4};
constexpr MemoryShare kSortingChosen{1, 8};
constexpr MemoryShare kChosen{1, 16};
constexpr MemoryShare kDraws{1, 16};
static_assert(fit_together({kGrouping, kKeptRecords, kSortingChosen, kChosen, kDraws}));
}  // namespace ranked

/// Shares of a grouping's memory.
namespace grouping {
constexpr MemoryShare kEntries{3, 4};
/// First for the cutoffs. Once the cutoffs are dropped, it holds the members of one group.
constexpr MemoryShare kCutoffsOrGroup{1, 4};
static_assert(fit_together({kEntries, kCutoffsOrGroup}));
}  // namespace grouping

/// Shares of a generator's memory.
namespace generator {
constexpr MemoryShare kThreadBuffers{1, 16};
constexpr MemoryShare kMerging{3, 4};
constexpr MemoryShare kDrawsInDoubt{1, 4};
constexpr uint64_t kDrawsInDoubtAllowance = 2 * kMiB;
static_assert(fit_together({kMerging, kDrawsInDoubt}));
}  // namespace generator

/// Shares of a shuffle's memory. What the buckets leave is used to sort one bucket at a time.
namespace shuffle {
constexpr MemoryShare kBuckets{2, 3};
constexpr uint64_t kSortingAllowance = 2 * kMiB;
}  // namespace shuffle

}  // namespace budget
}  // namespace ladle
