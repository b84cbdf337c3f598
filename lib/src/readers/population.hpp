#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "ladle/ladle.hpp"
#include "readers/lazy_reader.hpp"

namespace ladle {

/// Columns whose values count together. See `make_joint_column`.
using ColumnList = std::vector<std::string>;

/// What is to be read of each row. See RowValues.
struct ColumnNames {
  /// The columns of the groups or the keys.
  ColumnList value;
  std::optional<std::string> weight = {};
  /// Instead of a weight: "bytes", "bases" or a column.
  std::optional<std::string> size = {};
  ColumnList stratum = {};
  /// Whether `value` gives keys.
  bool has_keys = false;
};

/// The size for a coverage: bases, but in SAM and BAM only those of mapped, primary alignments.
constexpr std::string_view kCoveringBases = "covering bases";

/// Whether a size is measured, and is no column's.
inline bool is_measured(std::string_view size) {
  return size == "bytes" || size == "bases" || size == kCoveringBases;
}

/// Several inputs, or pieces of them, as one sequence of records under one header. Only as many are
/// open as are read side by side. Every pass over it must find the same number of records.
class Population {
 public:
  using Readers = std::vector<std::unique_ptr<LazyReader>>;

  /// An empty one, to which readers are added.
  Population(const InputOptions& options, Context& context, const Intent& intent = {});
  /// Of the files that `list_inputs` gave. Looks at the head of each, so that a bad one is found
  /// before any work. A pipe is opened only when its turn comes.
  Population(const Inputs& inputs, const InputOptions& options, Context& context,
             const Intent& intent = {});
  Population(const Population&) = delete;
  Population& operator=(const Population&) = delete;

  const InputOptions& options() const { return setting_.options; }
  ReaderSetting& setting() { return setting_; }
  void add(std::unique_ptr<RecordReader> reader) {
    readers_.push_back(std::make_unique<LazyReader>(std::move(reader), setting_));
  }

  /// For messages about all of it: its first input, and how many follow.
  std::string name() const;
  const Readers& readers() const { return readers_; }
  Context& context() const { return context_; }
  const CommonHeader& header() const { return header_; }
  /// See CommonHeader. Several inputs do this by themselves.
  void disclaim_order() { header_.disclaim_order(); }

  /// For a population that is not given all the job's inputs.
  void set_partition_keys(const PartitionKeys& keys) {
    header_.partition_keys = [keys] { return keys; };
  }

  /// For work on each input that is a few reads.
  unsigned workers_for_requests() const;

  /// The reader of one input. A pipe is opened by this, so call it only in its turn.
  RecordReader& reader(size_t input) const { return readers_[input]->open(context_); }

  /// Makes use of indexes and arithmetic, the first time that it is called.
  void consult_indexes();

  /// The number of records, if no scan is needed to tell.
  std::optional<uint64_t> known_records() const;
  /// The number that the last pass found, or that was known when the plan was taken up.
  std::optional<uint64_t> counted_records() const { return counted_; }
  /// How many of them `scan_columns` found bad, and skipped.
  uint64_t skipped_records() const { return skipped_; }
  bool can_reread() const;
  bool can_fetch() const;
  /// n/B: the size of all inputs in blocks. For a pipe, those read so far.
  uint64_t blocks() const;
  /// About the least that its records take together, as far as the sizes of its files show it.
  uint64_t least_record_bytes() const;
  /// Empty unless its format is read in pages.
  std::optional<PageReport> pages(uint64_t sampled) const;

  /// Throws InputError if the caller expected another number of records.
  void check_count(uint64_t found, std::optional<uint64_t> expected) const;

  /// Takes up a plan for each reader, and spools and counts as they say. Whatever count is then
  /// known, or found by a later pass, is held against `expected`.
  void prepare(std::vector<ReadPlan> plans, std::optional<uint64_t> expected = {});

  /// Passes the records at the cursor's positions to `sink`. `first` is the first record's
  /// position.
  void take(PositionCursor& cursor, RecordSink& sink, uint64_t first = 0);

  /// Throws UsageError if the format has no columns, and InputError if it lacks one of these.
  RowColumns open_columns(const ColumnNames& names) const;
  /// For a size that is measured. Throws UsageError if the format has no bases.
  SizerFactory sizer_for(std::string_view size) const;
  /// One pass that looks into the records. See ColumnScanner.
  void scan_columns(const ColumnNames& names, RowSink sink);
  /// False if that pass reads the columns alone, so that its records serve only to name values.
  bool scans_whole_records() const { return !header_.layout().format->is_columnar; }

  /// Runs `attempt`. If an index fails it and `restart` succeeds, warns and runs it again without.
  void retry_without_bad_indexes(const std::function<void()>& attempt,
                                 const std::function<bool()>& restart);

 private:
  /// Neighbouring inputs.
  struct Run {
    size_t end;
    unsigned workers = 1;
    uint64_t window = 0;  // The largest.
    uint64_t stored_bytes = 0;
  };

  std::unique_ptr<Column> open_column(const ColumnList& names, bool may_be_several) const;
  void open_the_rest(const Inputs& inputs);
  /// The inputs from `begin` on whose plans have several such workers; if there are none, that one
  /// alone.
  Run run_from(size_t begin, unsigned ReadPlan::*workers) const;
  /// Calls `read` for each input in turn, with the number of records before it, and holds the sum
  /// of the results against what is known.
  /// `read` may take several, and then moves `taking_from_` on to the last of them.
  void pass(const std::function<uint64_t(uint64_t)>& read);
  bool fetches_on_a_worker(size_t input) const;
  /// Takes the inputs whose turn it is side by side, and returns the number of their records.
  uint64_t fetch_on_workers(uint64_t first, PositionCursor& cursor, RecordSink& sink);
  /// Tells the inputs from the one whose turn it is that a scan is coming, as many as have a
  /// worker. Returns the first that was not told.
  size_t announce_scan(const RowColumns& columns);
  /// From now on, progress through those inputs is told as progress through all.
  void enter(size_t begin, size_t end);

  Context& context_;
  CommonHeader header_;
  ReaderSetting setting_;
  Readers readers_;
  std::vector<ReadPlan> plans_;
  /// Where each input would begin if they were one file, and where that would end.
  std::vector<uint64_t> stored_offsets_;
  bool has_consulted_ = false;
  std::optional<uint64_t> expected_;
  std::optional<uint64_t> counted_;
  uint64_t skipped_ = 0;
  size_t taking_from_ = 0;
};

}  // namespace ladle
