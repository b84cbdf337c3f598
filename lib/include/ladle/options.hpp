#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ladle/export.hpp"
#include "ladle/output.hpp"
#include "ladle/quantity.hpp"

// Later releases add members to these structs, so set members by name, never by position.

namespace ladle {

/// How sorted positions are made.
enum class Generator {
  // These give one and the same sample.
  automatic,
  hash,
  tree,
  sort,
  bucket,
  // The samplers of ladle/algorithms.hpp give each its own, and do not spill.
  swap,
  cachediff,
  select,
  vitter,
  heap,
  reservoir,
  reservoir_skip
};

/// How batches of reads reach the kernel.
enum class IoBackend { automatic, uring, pread };

/// `seek` counts the records, or reads an index, and then fetches. `stream` makes one pass.
/// Both give the same sample.
enum class Strategy { automatic, seek, stream };

enum class Format {
  automatic,
  lines,
  csv,
  tsv,
  jsonl,
  fastq,
  fasta,
  vcf,
  sam,
  bam,
  gff,
  bed,
  pairs,
  paragraphs,
  pgn,
  parquet,
  sdf,
  w3c
};

/// The format that `--format` knows by this name, even if it has no enumerator. Throws UsageError.
LADLE_API Format parse_format(std::string_view name);

/// Files, to which a single one can be assigned as it is.
struct PathList : std::vector<std::filesystem::path> {
  using vector::vector;
  template <std::convertible_to<std::filesystem::path> Name>
  PathList(const Name& name) {
    if (std::filesystem::path path = name; !path.empty()) push_back(std::move(path));
  }
};

struct Progress {
  std::string_view stage;
  std::uint64_t done = 0;
  std::uint64_t total = 0;    ///< In the unit of `done`; 0 when unknown.
  std::uint64_t bytes = 0;    ///< What the job has read of its inputs so far.
  std::uint64_t retries = 0;  ///< The requests that it has had to repeat.
};

/// What every job takes. Nothing here changes a result, except with `ProbeOptions::probe`: what
/// that finds depends on `block_size`, and with too little `memory` it gives way to the ordinary
/// sample, which is another one for the same seed.
struct RunOptions {
  /// Bytes, from 1 MiB. Default: the lesser of 1 GiB and a quarter of what the process may use.
  std::optional<std::uint64_t> memory;
  /// Default: every core that the process may use.
  std::optional<unsigned> threads;
  /// Where scratch files go. Default: $TMPDIR, else a temporary folder that is on disk.
  std::filesystem::path temp_dir;
  /// B, the unit in which input is fetched and I/O is counted: a power of two from 64 bytes.
  std::uint64_t block_size = 4096;
  /// Receives the report as JSON. It appears together with the job's outputs, or not at all.
  std::filesystem::path report_file;
  /// Receives notes and warnings, a line each, one call at a time, on any thread.
  std::function<void(std::string_view)> on_note;
  /// Called often during long work, on the calling thread. Throw from it to cancel the job.
  std::function<void(const Progress&)> on_progress;
};

/// What a record is, and how inputs are read.
struct InputOptions : RunOptions {
  /// Default: by suffix, then by content, then lines.
  Format format = Format::automatic;
  /// Records are this many bytes each.
  std::optional<std::uint64_t> record_size;
  /// Records are groups of this many lines.
  std::optional<std::uint64_t> lines_per_record;
  /// Lines end with a NUL byte.
  bool nul_terminated = false;
  /// The field separator of a table. Default: sniffed.
  std::optional<char> delimiter;
  /// Whether there is a header, which is copied and never sampled. Default: only in tables.
  std::optional<bool> header;
  /// The header's exact extent.
  std::optional<std::uint64_t> header_lines;
  std::optional<std::uint64_t> header_bytes;

  /// The longest record whose columns are read. Such a record is held whole, whatever the budget.
  std::uint64_t max_record_bytes = std::uint64_t{256} << 20;
  /// Off for binary records that happen to begin as compressed data does.
  bool decompress = true;

  /// The index of the only input. Default: FILE.ladle, or a file in $LADLE_INDEX_DIR.
  std::filesystem::path index_file;
  bool use_index = true;
  /// Keep the result of a scan as an index.
  bool save_index = false;
  /// The least distance, in decoded bytes, between the restart points in a compressed file's index.
  /// Default: as close as an index of 3% of the file allows.
  std::optional<std::uint64_t> restart_spacing;

  /// The longest run of unneeded blocks to read through. Default: what is fastest.
  std::optional<std::uint64_t> max_gap;
  IoBackend io = IoBackend::automatic;
  /// Bypass the page cache.
  bool direct = false;

  /// A record runs from a line that begins with a match of this RE2 pattern up to the next.
  std::optional<std::string> record_start;
  /// A record is two FASTQ reads, which are mates.
  bool interleaved = false;
  /// In a table, this byte makes the next one plain text.
  std::optional<char> escape;
  /// A record whose weight, group, key or size cannot be read is never chosen, and is in no part of
  /// a split. Neither is a line of JSON Lines that is not JSON. Otherwise both are errors.
  bool skip_bad = false;
  /// Files that name further inputs, one to a line; "-" is standard input.
  PathList files_from;
  /// Of Parquet: the columns to read and write, in this order; by default all. An element that is
  /// no column's name may be several, parted by commas.
  std::vector<std::string> columns;

  /// Off for S3 objects that anyone may read, which then need no credentials.
  bool sign_request = true;
  /// The most requests in flight for inputs that are URLs. Default: 64.
  std::optional<unsigned> connections;

  /// Every row under the header that is not an empty line is a record, and values are compared byte
  /// for byte.
  bool verbatim = false;
  /// The checks that are lifted, by their words, such as "pooled-splits": see docs/command.md.
  std::vector<std::string> allow;
  /// Of a folder's files, only those are read whose path within it matches one of these patterns.
  /// A pattern without '/' matches the file's name.
  std::vector<std::string> glob;
  /// The decimal mark of weights and sizes: '.' or ','. Default: what the table's first rows show.
  std::optional<char> decimal;
};

/// Sampling without a scan or an index, from random blocks of plain files: see docs/skipping.md.
/// It has its own sample for a seed, and the number of records is then an estimate.
struct ProbeOptions {
  bool probe = false;
  /// No record is shorter, with its line end. That makes a probed sample certain to be uniform.
  std::optional<std::uint64_t> min_record_bytes;
  /// No field of a table holds a line end.
  bool single_line_fields = false;
};

/// Which positions are chosen. They depend on the seed, the count and the population's size alone.
struct Selection {
  Count count;
  /// Default: from the system. The report shows it.
  std::optional<std::uint64_t> seed;
  Generator generator = Generator::automatic;
  /// With replacement: the count may exceed the population.
  bool replace = false;
  /// In random order, not in input order.
  bool shuffle = false;
};

/// What a sample or a shuffle writes.
struct OutputOptions {
  /// The output is a file with "{}" in its name, which becomes 00001, 00002 and so on. Each such
  /// shard has the header, and at most so many records,
  std::optional<std::uint64_t> shard_records;
  /// or at most so many bytes before compression, unless one record alone has more.
  std::optional<std::uint64_t> shard_bytes;
  /// Receives the zero-based positions of the output's records, one to a line, in its order.
  std::optional<Output> save_positions;
};

/// What one group gives.
struct Quota {
  /// The group's value. Those of several columns are joined as in a row of CSV: "fr,3".
  std::string value;
  /// A percentage is one of that group.
  Count count;
};

/// One column, or several whose values count together: `"label"` or `{"label", "month"}`. A column
/// is a name in a table's header, a number from 1, or a JSON field such as "user.id".
class Columns {
 public:
  Columns() = default;
  Columns(const char* name) : names_{name} {}
  Columns(std::string name) : names_{std::move(name)} {}
  Columns(std::initializer_list<std::string> names) : Columns(std::vector(names)) {}
  Columns(const std::vector<std::string>& names) {
    for (const std::string& name : names) add(name);
  }

  /// A name that is already there is not added again.
  void add(const std::string& name) {
    if (std::ranges::find(names_, name) == names_.end()) names_.push_back(name);
  }
  void reset() { names_.clear(); }

  explicit operator bool() const { return !names_.empty(); }
  const std::vector<std::string>& names() const { return names_; }

 private:
  std::vector<std::string> names_;
};

struct SampleOptions : InputOptions, Selection, ProbeOptions, OutputOptions {
  /// Instead of a count: each record is taken independently with this probability.
  std::optional<double> fraction;
  /// The column of the records' weights.
  std::optional<std::string> weight;
  /// The count is taken from each group of records with one value in this column.
  Columns group_by;
  /// All the records with one value in this column are taken, or none. The count, or the fraction,
  /// is then one of keys.
  Columns key;
  /// Where the records that are not taken go, under the header: one output, or one for each mate.
  std::vector<Output> rest;

  Strategy strategy = Strategy::automatic;
  /// The number of records, if known: output then starts at once. A wrong number is an error.
  std::optional<std::uint64_t> records;

  /// Instead of a count: from each group, as many records as the smallest has.
  bool balance = false;
  /// The groups without one give the count. A value that never occurs is an InputError.
  std::vector<Quota> quotas;

  /// Instead of a count: the shortest start of a uniformly random order whose sizes reach this. It
  /// holds for each group, and for all mates together.
  std::optional<std::uint64_t> budget;
  /// A record's size: "bytes", which is the default, "bases" or a column.
  std::optional<std::string> size_by;
  /// Instead of a count: a budget of `coverage` times `genome_size` bases.
  std::optional<double> coverage;
  std::optional<std::uint64_t> genome_size;

  /// Instead of a count: a file of zero-based positions, one to a line; "-" is standard input. The
  /// records come in its order, and as often as it names them.
  std::filesystem::path at;
};

struct CountOptions : InputOptions, ProbeOptions {
  /// For probing.
  std::optional<std::uint64_t> seed;
};

struct ShuffleOptions : InputOptions, OutputOptions {
  std::optional<std::uint64_t> seed;
};

struct SplitOptions : InputOptions {
  std::optional<std::uint64_t> seed;
  /// Stratifies: each part gets its share of each group of records with one value in this column.
  Columns group_by;
  /// The records with one value in this column stay in one part. Sizes are then approximate; with
  /// groups too, they are exact numbers of keys.
  Columns key;
  /// The inputs are mates, as for `sample_paired`. Each output must be a file with "{mate}" in its
  /// name, which becomes 1, 2 and so on.
  bool paired = false;
};

struct Part {
  /// Empty for the rest.
  std::optional<Count> size;
  Output output;
};

struct PositionOptions : RunOptions, Selection {};

}  // namespace ladle
