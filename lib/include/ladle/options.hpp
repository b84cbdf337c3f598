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
  // These all give the same sample for a seed.
  automatic,
  hash,
  tree,
  sort,
  bucket,
  // These samplers from ladle/algorithms.hpp each give their own sample, and do not spill to disk.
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
  w3c,
  tar,
  npy,
  json,
  arrow
};

/// Returns the format that has this name in `--format`, even if the format has no enumerator.
/// Throws UsageError.
LADLE_API Format parse_format(std::string_view name);

/// A list of files. A single path converts to it.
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
  std::uint64_t bytes = 0;    ///< The bytes that the job has read from its inputs so far.
  std::uint64_t retries = 0;  ///< The number of requests that had to be repeated.
};

/// One read or write that the report counts.
struct Request {
  /// Since the job began.
  double seconds = 0;
  /// The member of IoReport that counts it: "fetch", "scan", "index", "scratch" or "head".
  std::string_view account;
  /// The name of the file, as in messages.
  std::string_view input;
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};

/// The options of every job. None of them changes a result, except with `ProbeOptions::probe`. A
/// probed sample depends on `block_size`. With too little `memory`, probing falls back to ordinary
/// sampling, which gives a different sample for the same seed.
struct RunOptions {
  /// The memory budget in bytes, at least 1 MiB. Default: the lesser of 1 GiB and a quarter of what
  /// the process may use.
  std::optional<std::uint64_t> memory;
  /// Default: every core that the process may use.
  std::optional<unsigned> threads;
  /// Where scratch files go. Default: $TMPDIR if it is set, and otherwise a temporary folder on
  /// disk.
  std::filesystem::path temp_dir;
  /// B, the unit in which input is fetched and I/O is counted: a power of two, at least 64 bytes.
  std::uint64_t block_size = 4096;
  /// Receives the report as JSON. It appears together with the job's outputs, or not at all.
  std::filesystem::path report_file;
  /// Receives a row of CSV for each request that the report counts. It appears as the report does.
  std::filesystem::path trace;
  /// Receives each request once it is complete, one call at a time, on any thread. It must not
  /// throw.
  std::function<void(const Request&)> on_request;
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
  /// The field separator of a table. Default: detected.
  std::optional<char> delimiter;
  /// Whether there is a header, which is copied and never sampled. Default: only in tables.
  std::optional<bool> header;
  /// The header's exact extent.
  std::optional<std::uint64_t> header_lines;
  std::optional<std::uint64_t> header_bytes;

  /// The size of the longest record whose columns can be read. Such a record is held whole in
  /// memory, whatever the budget.
  std::uint64_t max_record_bytes = std::uint64_t{256} << 20;
  /// Set to false for binary records that happen to begin like compressed data.
  bool decompress = true;

  /// The index file, if there is only one input. Default: FILE.ladle, or a file in
  /// $LADLE_INDEX_DIR.
  std::filesystem::path index_file;
  bool use_index = true;
  /// Keep the result of a scan as an index.
  bool save_index = false;
  /// The least distance, in decoded bytes, between the restart points in a compressed file's index.
  /// Default: the least distance that keeps the index within 3% of the file's size.
  std::optional<std::uint64_t> restart_spacing;

  /// The longest run of unneeded blocks to read through. Default: what is fastest.
  std::optional<std::uint64_t> max_gap;
  IoBackend io = IoBackend::automatic;
  /// Bypass the page cache.
  bool direct = false;

  /// A record runs from a line that begins with a match of this RE2 pattern up to the next such
  /// line.
  std::optional<std::string> record_start;
  /// A record is two FASTQ reads, which are mates.
  bool interleaved = false;
  /// In a table, this byte makes the next one plain text.
  std::optional<char> escape;
  /// Skips records whose weight, group, key or size cannot be read, and lines of JSON Lines that
  /// are not valid JSON. A skipped record is never chosen, and is in no part of a split. Without
  /// this option, such records are errors.
  bool skip_bad = false;
  /// Files that name further inputs, one to a line; "-" is standard input.
  PathList files_from;
  /// The columns that are written, in this order. An entry may be a list such as "a,b", and
  /// "new=old" renames a column.
  std::vector<std::string> columns;

  /// Set to false for public S3 objects, which then need no credentials.
  bool sign_request = true;
  /// The most requests in flight for inputs that are URLs. Default: 64.
  std::optional<unsigned> connections;

  /// Every row under the header that is not an empty line is a record, and values are compared byte
  /// for byte.
  bool verbatim = false;
  /// The names of the safety checks to turn off, such as "pooled-splits": see docs/command.md.
  std::vector<std::string> allow;
  /// A file in a folder is read only if its path within the folder matches one of these patterns. A
  /// pattern without '/' is matched against the file's name.
  std::vector<std::string> glob;
  /// The decimal mark of weights and sizes: '.' or ','. Default: detected from the table's first
  /// rows.
  std::optional<char> decimal;

  // A job with a filter gives the result of the same job on a filtered copy of the input.

  /// Conditions such as "score>=0.5" or "lang in de,fr". A record must meet all of them.
  std::vector<std::string> where;
  /// A record must contain a match of this RE2 pattern.
  std::optional<std::string> match;
  /// An RE2 pattern whose named groups are columns of each record.
  std::optional<std::string> extract;
  /// Matches the columns of several tables by their names. A missing column is empty or null.
  bool union_by_name = false;
  /// Columns to append to each written record: "_file", "_row", "_source" or "_weight".
  std::vector<std::string> add_columns;
  /// Entries such as "age=4". A numeric column of the groups is cut into that many bins, which hold
  /// about equally many records.
  std::vector<std::string> bins;
};

/// Sampling without a scan or an index, from random blocks of plain files: see docs/skipping.md.
/// For a given seed, probing gives a different sample than ordinary sampling. The number of records
/// is then an estimate.
struct ProbeOptions {
  bool probe = false;
  /// A promise that no record is shorter than this, including its line end. A probed sample is then
  /// certain to be uniform.
  std::optional<std::uint64_t> min_record_bytes;
  /// A promise that no field of a table contains a line end.
  bool single_line_fields = false;
};

/// Which positions are chosen. They depend on the seed, the count and the population's size alone.
struct Selection {
  Count count;
  /// Default: a random seed from the system. The report shows the seed that was used.
  std::optional<std::uint64_t> seed;
  Generator generator = Generator::automatic;
  /// With replacement: the count may exceed the population.
  bool replace = false;
  /// In random order, not in input order.
  bool shuffle = false;
};

/// What a sample or a shuffle writes.
struct OutputOptions {
  /// Splits the output into shards of at most this many records, each with the header. The output
  /// must be a file with "{}" in its name, which becomes 00001, 00002 and so on.
  std::optional<std::uint64_t> shard_records;
  /// Like `shard_records`, but limits each shard to this many bytes before compression. A shard
  /// exceeds the limit only if a single record does.
  std::optional<std::uint64_t> shard_bytes;
  /// Receives the zero-based positions of the output's records, one per line, in output order.
  std::optional<Output> save_positions;
};

/// The number of records to take from one group.
struct Quota {
  /// The group's value. The values of several columns are joined as in a row of CSV: "fr,3".
  std::string value;
  /// A percentage refers to the size of this group.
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
  /// Records with the same value in these columns form a group. The count is taken from each group.
  Columns group_by;
  /// Records with the same value in these columns are either all taken or all left out. The count,
  /// or the fraction, then refers to keys and not to records.
  Columns key;
  /// Where the records that are not taken go, under the header: one output, or one for each mate.
  std::vector<Output> rest;

  Strategy strategy = Strategy::automatic;
  /// The number of records, if known. Output can then start at once. A wrong number is an error.
  std::optional<std::uint64_t> records;

  /// Instead of a count: takes from each group as many records as the smallest group has.
  bool balance = false;
  /// Groups without a quota use `count`. A quota for a value that never occurs is an InputError.
  std::vector<Quota> quotas;

  /// Instead of a count: takes records in uniformly random order until their total size reaches
  /// this budget. The budget applies to each group separately, and to all mates together.
  std::optional<std::uint64_t> budget;
  /// A record's size: "bytes", which is the default, "bases" or a column.
  std::optional<std::string> size_by;
  /// Instead of a count: a budget of `coverage` times `genome_size` bases.
  std::optional<double> coverage;
  std::optional<std::uint64_t> genome_size;

  /// Instead of a count: a file of zero-based positions, one per line; "-" is standard input. The
  /// records are written in the file's order, each as often as the file lists it.
  std::filesystem::path at;

  /// Instead of a count: this many records from all groups together, in proportion to their sizes.
  std::optional<std::uint64_t> total;
  /// With `total`: each group gives at least this many records, or all that it has.
  std::optional<std::uint64_t> min_per_group;
  /// If more is asked for than there is, every record is repeated the same whole number of times,
  /// and an exact sample gives the remainder.
  bool upsample = false;
  /// With `key`: writes the chosen keys in random order, each with its records together. It is
  /// implied by `replace`.
  bool shuffle_keys = false;
};

struct CountOptions : InputOptions, ProbeOptions {
  /// The seed for probing.
  std::optional<std::uint64_t> seed;
};

struct ShuffleOptions : InputOptions, OutputOptions {
  std::optional<std::uint64_t> seed;
  /// Shuffles the keys. The records of one key stay together, in their input order.
  Columns key;
};

struct SplitOptions : InputOptions {
  std::optional<std::uint64_t> seed;
  /// Stratifies the split. Records with the same value in these columns form a group, and each part
  /// gets its share of each group.
  Columns group_by;
  /// Records with the same value in these columns stay in one part. The parts' sizes are then
  /// approximate. If `group_by` is set too, the sizes are exact numbers of keys.
  Columns key;
  /// The inputs are mates, as for `sample_paired`. Each output must be a file with "{mate}" in its
  /// name, which becomes 1, 2 and so on.
  bool paired = false;
  /// Writes each part in random order.
  bool shuffle = false;
  /// As in OutputOptions. Only the parts with "{}" in their names are cut into shards.
  std::optional<std::uint64_t> shard_records;
  std::optional<std::uint64_t> shard_bytes;
};

struct Part {
  /// Unset for the part that takes the remaining records.
  std::optional<Count> size;
  Output output;
};

struct PositionOptions : RunOptions, Selection {};

/// One source of a mix, with its own options for reading, filtering and choosing columns. The
/// members of RunOptions are taken from the mix.
struct Source : InputOptions {
  /// A file, a folder, a pattern or a URL.
  std::filesystem::path path;
  /// A percentage of the mix's count or budget, such as "60%". If the mix has neither, a number of
  /// passes over this source, such as "2.5x".
  std::string share;
  /// A record's size: "bytes", which is the default, "bases", "words" or a column.
  std::optional<std::string> size_by;
  /// The records with one value in these columns fall on the same side of the holdout.
  Columns key;
};

/// Records that are set aside before a mix chooses any.
struct Holdout {
  /// From 0 to 1.
  double fraction = 0;
  Output output;
};

struct MixOptions : RunOptions {
  /// The size of the mix, as a number of records or as a sum of their sizes. Set at most one.
  std::optional<std::uint64_t> count;
  std::optional<std::uint64_t> budget;
  std::optional<std::uint64_t> seed;
  /// Repeats the records of a source that is too small. Otherwise that is an InputError.
  bool upsample = false;
  std::optional<Holdout> holdout;
  /// These are as in InputOptions and OutputOptions.
  std::vector<std::string> add_columns;
  std::vector<std::string> allow;
  std::optional<std::uint64_t> shard_records;
  std::optional<std::uint64_t> shard_bytes;
};

}  // namespace ladle
