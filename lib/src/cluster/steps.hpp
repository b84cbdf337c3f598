#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cluster/run.hpp"
#include "cluster/task.hpp"
#include "formats/derived_columns.hpp"
#include "formats/name_meanings.hpp"
#include "formats/tables/column_type.hpp"
#include "readers/scan_findings.hpp"
#include "selection/budget/rank_cursor.hpp"
#include "selection/groups/amount.hpp"
#include "selection/groups/group_listing.hpp"

// The steps that a client gives its workers, with their results: see docs/cluster.md. They are
// plain values, and hold no records. What is large lies in scratch files. Any step can be run
// again.

namespace ladle::cluster {

class Site;

/// What every step is told about one source.
struct SourceSetting {
  Lead lead = {};
  NameMeanings::Paths meanings = {};
  /// The bins of the first columns of --bins.
  std::vector<std::vector<ValueBin>> bins = {};
};

/// What all steps of a job are told, as far as the client knows it yet.
struct Setting {
  Scratch scratch = {};
  std::vector<SourceSetting> sources = {};
  /// Whether the labels say in which order the records are written.
  bool has_order = false;
};

// Surveying: see rounds/surveying.cpp.

/// Checks the heads of some files against the lead, and learns what it can without a scan.
struct Survey {
  size_t source;
  std::vector<Location> files;
  /// The client's, against which relative names are resolved.
  Location working_folder;
  /// Whether to stop after the first file that is not empty.
  bool finds_lead = false;

  struct Result {
    std::vector<Piece> files;
  };
  Result run(Site& site) const;
};

// Scanning: see rounds/scanning.cpp and rounds/scan_step.cpp.

/// Counts the records of a task whose values are not needed.
struct CountTask {
  size_t source;
  Task task;
  bool keeps_ranks;

  struct Result {
    Task task;
  };
  Result run(Site& site) const;
};

/// Filters the records of a task, and stores the values that the selector needs of those that pass.
struct ScanTask {
  size_t source;
  Task task;
  /// Among the tasks of all sources.
  uint64_t number;
  /// Whether to store the numbers of the next column of --bins instead.
  bool finds_bins = false;

  struct Result {
    Task task;
    /// See rounds/rows.hpp.
    Run rows;
    Run held_out;
    ScanFindings findings;
    GroupListing groups;
    /// See KeySpread::encode. Empty unless the selector has a key salt.
    std::string key_spread;
    /// The sum of the rows' sizes, and of their squares.
    Amount size;
    double squares;
    /// What the names of columns have meant in this task.
    NameMeanings::Paths meanings;
    /// The message of an InputError that other meanings might have avoided.
    std::string error;
  };
  Result run(Site& site) const;
};

/// Some rows of a source, for a step that needs their values: see rounds/rows.hpp.
struct Rows {
  /// If there are no runs and the rows are not sifted, all rows have the default values.
  std::vector<Run> runs = {};
  WordRange words = {};
  /// Whether a Sift has written the runs. Otherwise the rows are consecutive.
  bool are_sifted = false;
  /// The position of the first row and the number of rows, unless they are sifted.
  uint64_t first = 0;
  uint64_t count = 0;
};

struct FindBins {
  size_t source;
  Rows rows;

  struct Result {
    std::vector<ValueBin> bins;
  };
  Result run(Site& site) const;
};

// Deciding: see rounds/deciding.cpp and rounds/decide_step.cpp.

/// What a selector must know about all records of its source.
struct SourceTotals {
  /// The records that have passed the filter, and those of them that were not skipped.
  uint64_t records = 0;
  uint64_t readable = 0;
  bool has_numeric_groups = false;
  GroupListing groups = {};
};

/// Drops the rows of a task that cannot be chosen, and sorts the others by group.
struct Sift {
  size_t source;
  Rows rows;
  uint64_t task_number;
  SourceTotals totals;

  struct Result {
    Run rows;
    GroupListing groups;
  };
  Result run(Site& site) const;
};

/// Lists the sizes of the groups in one partition.
struct CountGroups {
  size_t source;
  Rows rows;

  struct Result {
    /// Its entries are RowSubset::GroupSize.
    Run sizes;
  };
  Result run(Site& site) const;
};

/// The weights of the column `_weight`.
struct Weights {
  double usual = 1;
  /// Its entries are pairs of a group's hash and its weight.
  Run by_group = {};
};

/// Runs the selector on some rows, and writes a label for each record that it chooses.
struct Decide {
  size_t source;
  Rows rows;
  SourceTotals totals;
  /// The positions, in ascending order, at which the tasks that these rows belong to begin.
  std::vector<uint64_t> borders;
  /// The results of CountGroups, if the selector needs them.
  std::optional<std::vector<Run>> group_sizes = {};

  struct Result {
    /// See rounds/labels.hpp.
    Run labels;
    /// For each border from which records were chosen before the next one: how many.
    std::map<uint64_t, uint64_t> chosen;
    /// See Setting.
    bool has_order;
    GroupListing groups;
    Weights weights;
    // These are as in Report.
    std::string generator;
    bool complement;
    bool external_sort;
    std::optional<double> amount;
  };
  Result run(Site& site) const;
};

/// Adds up the sizes of a task's rows by their places in the random order: see rounds/prefix.cpp.
struct SumSizes {
  size_t source;
  Rows rows;
  /// The orders that are looked at closely.
  WordRange window;
  /// The rows within the window are summed in bins of 2^`bin_bits` orders. With 0, each is alone.
  unsigned bin_bits;

  struct Result {
    uint64_t rows_below;
    Amount size_below;
    /// The lowest rank of each bin that has rows, with their size.
    std::vector<std::pair<Rank, Amount>> bins;
  };
  Result run(Site& site) const;
};

// Emitting: see rounds/emitting.cpp.

/// Every row that was not skipped comes `rounds` times, and once more if it ranks before `end`.
struct PrefixEnd {
  uint64_t rounds = 0;
  Rank end = {};
};

/// Reads the chosen records of a task, and writes a run for each output.
struct Emit {
  size_t source;
  Task task;
  /// Among the tasks of all sources.
  uint64_t number;
  Rows rows;
  /// The input position of the task's first record.
  uint64_t first_input_position;
  /// How many records of this task are chosen, and how many of all earlier tasks.
  uint64_t chosen;
  uint64_t chosen_before;
  /// Which records are chosen. If there are neither labels nor a prefix, all are, or none.
  std::vector<Run> labels;
  std::optional<PrefixEnd> prefix;
  Weights weights;

  struct Result {
    /// By the numbers of the outputs.
    std::map<size_t, Run> runs;
    /// The names of the chosen reads of a mate, by their positions.
    Run names;
    std::optional<PageReport> pages;
  };
  Result run(Site& site) const;
};

/// Throws InputError unless the mates' reads have the same names in one range of positions.
struct CompareMates {
  std::vector<std::vector<Run>> names;
  WordRange positions;

  struct Result {};
  Result run(Site& site) const;
};

// Writing: see rounds/combining.cpp, rounds/outlining.cpp and rounds/writing.cpp.

/// The records of some runs whose words lie in a range.
struct Stretch {
  std::vector<Run> runs = {};
  WordRange words = {};
};

/// Merges a stretch into one run, so that a later step has fewer runs to read.
struct Combine {
  Stretch stretch;

  struct Result {
    Run run;
  };
  Result run(Site& site) const;
};

/// Finds the columns and their types, for an output whose conversion needs them.
struct FindTypes {
  size_t output;
  Stretch stretch;

  struct Result {
    ColumnType types;
  };
  Result run(Site& site) const;
};

/// Lists the words of a stretch's records, with the sizes that they will have in the output.
struct Outline {
  size_t output;
  Stretch stretch;
  std::optional<ColumnType> types;

  struct Result {
    /// See rounds/outline_reader.hpp.
    std::string file;
    uint64_t records;
    uint64_t bytes;
    /// The bytes that each file of the output begins with, as far as they count toward a shard.
    uint64_t header_bytes;
  };
  Result run(Site& site) const;
};

/// The consecutive records that one Write takes.
struct Portion {
  WordRange words = {};
  /// How many records with the first word belong to the portion before.
  uint64_t skipped = 0;
  uint64_t records = UINT64_MAX;
  /// The portion fills this many files. With 0, it is a slice of a single file.
  uint64_t files = 1;
  /// For a slice, as offsets in the file before compression: where its first record begins, and
  /// which bytes it writes.
  uint64_t records_offset = 0;
  Extent slice = {};
};

/// Divides an output into portions, where one machine would begin a new shard.
struct Apportion {
  size_t output;
  std::vector<Outline::Result> outlines;
  uint64_t portion_bytes;
  bool is_compressed;

  struct Result {
    std::vector<Portion> portions;
  };
  Result run(Site& site) const;
};

/// Writes a portion into the client's outputs. A slice that is compressed goes to a scratch file,
/// since its offset is not known yet.
struct Write {
  size_t output;
  std::vector<Run> runs;
  Portion portion;
  std::optional<ColumnType> types;
  /// One for each file. If `is_last` is set, a compressed slice ends its file.
  std::vector<Delegation> delegations;
  uint64_t files_before;
  bool is_last;
  /// The file's name, unless the output is cut into shards.
  std::string name = {};

  struct Result {
    std::vector<std::string> receipts;
    /// The scratch file of a compressed slice, and its size.
    std::string file;
    uint64_t bytes;
  };
  Result run(Site& site) const;
};

/// Copies some bytes of the compressed slices to their place in the output.
struct Place {
  size_t output;
  /// Ranges of scratch files.
  std::vector<std::pair<std::string, Extent>> sources;
  Delegation delegation;

  struct Result {
    std::string receipt;
  };
  Result run(Site& site) const;
};

template <class... Steps>
struct StepList {
  using Step = std::variant<Steps...>;
  using Result = std::variant<typename Steps::Result...>;
};

using AllSteps =
    StepList<Survey, CountTask, ScanTask, FindBins, Sift, CountGroups, Decide, SumSizes, Emit,
             CompareMates, Combine, FindTypes, Outline, Apportion, Write, Place>;
using AnyStep = AllSteps::Step;
using AnyResult = AllSteps::Result;

/// What a step has cost.
struct Traffic {
  /// One for each meter of the Ledger, and one for each of its other counters.
  std::vector<IoCount> meters = {};
  std::vector<uint64_t> counters = {};
  std::string backend = {};
  uint64_t peak_memory_bytes = 0;
};

struct Reply {
  AnyResult result;
  Traffic traffic;
  std::vector<std::string> notes;
};

// The messages between the client and the workers, which must run the same release.

std::string encode_step(const Setting& setting, const AnyStep& step);
std::pair<Setting, AnyStep> decode_step(std::string_view message);
std::string encode_reply(const Reply& reply);
Reply decode_reply(std::string_view message);

}  // namespace ladle::cluster
