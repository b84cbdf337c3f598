#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ladle/export.hpp"

namespace ladle {

/// Transfers of one kind, counted where they are issued.
struct IoCount {
  std::uint64_t blocks = 0;
  std::uint64_t bytes = 0;
  std::uint64_t requests = 0;
};

struct FetchCount : IoCount {
  /// The distinct blocks that the selected records touch: the true minimum.
  std::uint64_t needed_blocks = 0;
  std::uint64_t backward_seeks = 0;
};

/// The data pages of Parquet, in the columns that are written.
struct PageReport {
  std::uint64_t fetched = 0;
  /// The bound min(m, n/B), with a page as the block B, summed over the columns.
  std::uint64_t bound = 0;
  std::uint64_t input = 0;
  /// Whether `input` and `bound` are estimates, because a footer does not state its number of
  /// pages.
  bool is_estimate = false;
};

/// What went over the network, for inputs and outputs that are URLs. That includes what was read
/// ahead.
struct RemoteReport {
  std::uint64_t requests = 0;
  /// The bytes in the bodies of the responses.
  std::uint64_t bytes = 0;
  /// The number of requests that repeated a failed request.
  std::uint64_t retries = 0;
  /// The bytes in the bodies of the requests.
  std::uint64_t sent_bytes = 0;
};

struct IoReport {
  /// min(m, n/B), where n/B is `input_blocks`.
  std::uint64_t bound_blocks = 0;
  std::uint64_t input_blocks = 0;
  FetchCount fetch;  ///< Reads of selected records.
  IoCount scan;      ///< Whole passes over the input.
  IoCount index;     ///< Reads and writes of index files.
  IoCount scratch;   ///< Reads and writes of scratch files.
  IoCount head;      ///< Reads that identify a file: format, header and fingerprint.
  /// The number of bytes that compressed inputs were decoded to.
  std::uint64_t decoded_bytes = 0;
  /// "uring" or "pread"; empty if no batch was read.
  std::string backend;
  /// The bytes that the kernel read from storage for the whole process during the job, if the
  /// kernel reports them.
  std::optional<std::uint64_t> kernel_read_bytes;
  /// Set if rows were taken from Parquet.
  std::optional<PageReport> pages;
  /// Set if any request was made.
  std::optional<RemoteReport> remote;
  /// The blocks of `fetch`, `scan`, `index` and `head` together.
  std::uint64_t read_blocks = 0;
  /// At most how many of them an index would have saved.
  std::uint64_t avoidable_blocks = 0;
};

struct Timings {
  double count = 0;
  double positions = 0;
  double fetch = 0;
  double total = 0;
};

struct ProbeReport {
  /// The 95% interval around the estimate in `Report::records`.
  std::uint64_t records_low = 0;
  std::uint64_t records_high = 0;
  std::uint64_t examined_blocks = 0;
  /// The sample is uniform if no block has more records than this. 0 for a count.
  std::uint64_t cap = 0;
  bool cap_is_certain = false;
  /// With 95% confidence, the share of blocks that exceed the cap is below this value.
  double unseen_share = 0;
  /// How often a block exceeded the cap, so that sampling restarted with a higher cap.
  std::uint64_t restarts = 0;
};

struct GroupReport {
  /// The group's value, in the form of Quota::value. A long value is truncated.
  std::string value;
  std::uint64_t records = 0;
  std::uint64_t sampled = 0;
};

/// What one source gave to a mix.
struct SourceReport {
  /// The source's path and share, as they were given.
  std::string path;
  std::string share;
  /// All its records, those that passed its filters, and those of them that were held out.
  std::uint64_t records = 0;
  std::uint64_t matched = 0;
  std::uint64_t held_out = 0;
  /// The records that it gave, repeats included, and the sum of their sizes.
  std::uint64_t sampled = 0;
  double amount = 0;
  /// `amount` divided by the size of all records that it could give.
  double passes = 0;
};

/// What a job did and what it cost.
struct Report {
  std::uint64_t records = 0;
  std::uint64_t sampled = 0;
  /// The sizes of a split's parts.
  std::vector<std::uint64_t> parts;
  /// Empty for a job that draws nothing.
  std::optional<std::uint64_t> seed;
  std::string generator;
  bool complement = false;
  bool external_sort = false;
  std::string strategy;
  std::uint64_t block_size = 0;
  /// Set if the inputs were probed.
  std::optional<ProbeReport> probe;
  IoReport io;
  Timings seconds;
  /// The peak resident size of the whole process so far.
  std::uint64_t peak_memory_bytes = 0;
  /// The records that `skip_bad` left out. They count among `records`.
  std::uint64_t skipped = 0;
  /// Up to 24 groups of a grouped sample, sorted by value: the groups with a quota, and the first
  /// groups in the input.
  std::vector<GroupReport> groups;
  bool has_more_groups = false;
  /// The number of shards in the output, or in each mate's output. 0 if the output was not sharded.
  std::uint64_t shards = 0;
  /// With a filter: how many of the `records` passed it.
  std::optional<std::uint64_t> matched;
  /// With a budget: the sum of the sizes that was reached.
  std::optional<double> amount;
  /// Empty unless the job was a mix.
  std::vector<SourceReport> sources;
};

LADLE_API std::string to_json(const Report& report);

/// Formats the report for people. It starts by comparing all blocks that were read with min(m,
/// n/B).
LADLE_API std::string to_text(const Report& report);

}  // namespace ladle
