#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/intervals.hpp"
#include "ladle/ladle.hpp"
#include "readers/column_catalog.hpp"
#include "readers/lazy_reader.hpp"
#include "readers/matches.hpp"
#include "readers/piece_reader.hpp"
#include "readers/scan_findings.hpp"

namespace ladle {

/// Presents several inputs, or pieces of inputs, as one sequence of records under one header. A
/// record's position is its number in that sequence.
///
/// A job first calls `prepare` with a plan for each reader. It then makes passes over the records,
/// with `take` or `scan_columns`. Every pass must find the same number of records. Only the inputs
/// that are being read at the moment are kept open.
///
/// With a filter, the population is a view of the records that pass. Its positions and its counts
/// are those of a filtered copy of the inputs.
class Population {
 public:
  using Readers = std::vector<std::unique_ptr<LazyReader>>;

  /// Makes an empty population, for a cluster: see `admit_lead`.
  Population(const InputOptions& options, Context& context, const Intent& intent = {});
  /// Makes a population of the files that `list_inputs` returned. Reads the head of each file, so
  /// that a bad file is found before any work is done. A pipe is opened only when its turn comes.
  Population(const Inputs& inputs, const InputOptions& options, Context& context,
             const Intent& intent = {});
  Population(const Population&) = delete;
  Population& operator=(const Population&) = delete;

  const InputOptions& options() const { return setting_.options; }
  ReaderSetting& setting() { return setting_; }
  /// Returns a name for messages: the first input's name, and how many inputs follow.
  std::string name() const;
  const Readers& readers() const { return readers_; }
  Context& context() const { return context_; }
  const CommonHeader& header() const { return header_; }
  const ColumnCatalog& columns() const { return columns_; }
  /// See CommonHeader::disclaim_order. The constructor already calls this for several inputs.
  void disclaim_order() { header_.disclaim_order(); }

  /// Returns how many workers to use for work that makes only a few reads of each input.
  unsigned workers_for_requests() const;

  /// Returns the reader of one input. This opens the input, so for a pipe call it only in the
  /// pipe's turn.
  RecordReader& reader(size_t input) const { return readers_[input]->open(context_); }

  /// Lets each reader learn what it can from an index or by arithmetic. Only the first call has an
  /// effect.
  void consult_indexes();

  /// The number of records, if it is known without a scan.
  std::optional<uint64_t> known_records() const;
  /// The number of records that the last pass found, or that was known at the end of `prepare`.
  std::optional<uint64_t> counted_records() const {
    if (!is_filtered()) return counted_;
    return has_all_matches_ ? std::optional(findings_.matched) : std::nullopt;
  }
  /// How many records `scan_columns` skipped because they were bad.
  uint64_t skipped_records() const { return findings_.skipped; }
  bool can_reread() const;
  Rereading rereading() const;
  bool can_fetch() const;
  /// The size of all inputs in blocks (n/B). For a pipe, only the blocks read so far count.
  uint64_t blocks() const;
  /// Estimates a lower bound on the total size of the records, from the sizes of the files.
  uint64_t least_record_bytes() const;
  /// Returns the page counts for the report. Empty unless the format is read in pages.
  std::optional<PageReport> pages(uint64_t sampled) const;

  /// Throws InputError if the caller expected another number of records.
  void check_count(uint64_t found, std::optional<uint64_t> expected) const;

  /// Stores a plan for each reader, and then spools and counts the inputs as the plans say. The
  /// number of records is validated against `expected`, both now if it is known and after each
  /// pass.
  void prepare(std::vector<ReadPlan> plans, std::optional<uint64_t> expected = {});
  /// Replaces the plans for the next passes. They must count as those of `prepare` did.
  void use_plans(const std::vector<ReadPlan>& plans) { plans_ = plans; }
  /// Call it after `prepare`, if the plan needs the count. With a filter, this takes a pass.
  void count_matches();
  /// Call it after `prepare`. With --bins, it takes a pass for each column to find the bins.
  void find_bins(uint64_t memory);

  /// Passes the records at the cursor's positions to `sink`. `first` is the position of the
  /// population's first record.
  void take(PositionCursor& cursor, RecordSink& sink, uint64_t first = 0);

  /// Makes one pass that reads the named columns of every record. See ColumnScanner.
  void scan_columns(const ColumnNames& names, RowSink sink);
  /// Returns false if `scan_columns` reads only the named columns. The records that it passes on
  /// are then incomplete, and are good only for showing the text of a value.
  bool scans_whole_records() const {
    return has_records() && !header_.layout().format->is_columnar;
  }
  /// Like `scan_columns`, but for --bins: see RowColumns::reads_any_number.
  void scan_numbers(const std::string& column, RowSink sink);

  bool is_filtered() const { return !filter_.is_empty(); }
  /// Takes the records that `holdout` picks out of the population. The first pass gives them to
  /// `receive`, with their input positions.
  void hold_out(RowFilter::Holdout holdout, std::function<void(const Record&)> receive);
  const Matches& matches() const { return matches_; }
  /// With a filter: sets `records` to the number of all records, and `matched` to those that
  /// passed.
  void report_matches(Report& report) const;

  /// The number of the input that has the record at `position`, which a pass must have reached.
  /// Thread-safe.
  size_t input_at(uint64_t position) const { return interval_of(first_positions_, position); }
  const Layout& layout_at(uint64_t position) const { return layout_of(input_at(position)); }
  /// The layout of the record at an input position, and its number within its input.
  std::pair<const Layout&, uint64_t> locate(uint64_t input_position) const;
  /// For a selector that numbers the records in its own way.
  void set_first_position(size_t input, uint64_t position) { first_positions_[input] = position; }

  /// Whether most of the groups that the last scan saw were numbers.
  bool has_numeric_groups() const { return has_numeric_groups_; }

  /// Runs `attempt`. If `attempt` throws BadIndex, drops that index and calls `restart`. If
  /// `restart` returns true, warns and retries. Otherwise throws InputError.
  void retry_without_bad_indexes(const std::function<void()>& attempt,
                                 const std::function<bool()>& restart) const;

  // On a cluster, each process has a population with some pieces of the inputs, or with none. It is
  // made by `admit_lead`, and then by `add_pieces` or `stand_in`.

  /// Reads the heads of the files that define the header and the columns of all inputs.
  void admit_lead(const Lead& lead);
  /// `rank_file` and `trusts_indexes` are as for PieceReader.
  void add_pieces(const std::vector<Piece>& pieces, const std::filesystem::path& rank_file,
                  bool trusts_indexes);
  PieceReader& piece(size_t number) const { return *pieces_[number]; }
  /// Makes `reader` the only reader. It has no records, but only their values, and only of those
  /// that have passed the filter.
  void stand_in(std::unique_ptr<RecordReader> reader, bool has_numeric_groups);
  bool has_records() const { return role_ != Role::stand_in; }
  /// False if this population has only some of the records, so that its scans are not judged.
  bool is_whole() const { return role_ == Role::whole; }
  void set_bins(const std::string& column, std::vector<ValueBin> bins) {
    columns_.set_bins(column, std::move(bins));
  }

  /// What the last scan has found.
  const ScanFindings& findings() const { return findings_; }
  /// Adds what the scan of the next pieces has found in another process.
  void add_findings(const ScanFindings& more);
  /// Judges the findings as those of one pass over all records. It may throw InputError.
  void review_findings();
  /// Takes over which records have passed the filter in an earlier scan of the same pieces.
  /// `list` must call its argument with the input position of each, in order.
  void adopt_matches(const std::function<void(const std::function<void(uint64_t)>&)>& list);

 private:
  enum class Role { whole, pieces, stand_in };

  /// Consecutive inputs that are processed together. `end` is one past the last of them.
  struct Run {
    size_t end;
    unsigned workers = 1;
    uint64_t window = 0;  // The largest decoder window among the inputs.
    uint64_t stored_bytes = 0;
  };

  /// For each input, the position of its first record. It is the largest number until it is known.
  using FirstPositions = std::vector<std::atomic<uint64_t>>;

  void learn_columns(const Inputs& inputs);
  void open_filter();
  void note_first_position(size_t input, uint64_t input_position);
  void take_unfiltered(PositionCursor& cursor, RecordSink& sink, uint64_t first);
  void scan(RowColumns columns, RowSink sink);
  void reset_first_positions();
  const Layout& layout_of(size_t input) const;
  void open_the_rest(const Inputs& inputs);
  /// Returns the consecutive inputs from `begin` on whose plans have more than one of `workers`. If
  /// the input `begin` has only one worker, the run is that input alone.
  Run run_from(size_t begin, unsigned ReadPlan::*workers) const;
  /// Calls `read` for each input in turn. `read` gets the number of records before the input, and
  /// returns the number of records in it. The total is validated against the expected count and any
  /// earlier count.
  ///
  /// One call of `read` may handle several inputs. It must then advance `taking_from_` to the last
  /// of them.
  void pass(const std::function<uint64_t(uint64_t)>& read);
  bool fetches_on_a_worker(size_t input) const;
  /// Fetches from several inputs in parallel, starting at `taking_from_`. Returns the total number
  /// of records in those inputs.
  uint64_t fetch_on_workers(uint64_t first, PositionCursor& cursor, RecordSink& sink);
  /// Tells the next inputs, starting at `taking_from_`, that a scan is coming. It tells one input
  /// for each worker. Returns the first input that was not told.
  size_t announce_scan(const RowColumns& columns);
  /// From now on, scales progress through the inputs [begin, end) to progress through all inputs.
  void enter(size_t begin, size_t end);

  Context& context_;
  CommonHeader header_;
  ReaderSetting setting_;
  ColumnCatalog columns_;
  RowFilter filter_;
  std::function<void(const Record&)> receive_held_out_;
  Matches matches_;
  bool has_all_matches_ = false;
  ScanFindings findings_;
  bool has_numeric_groups_ = false;
  FirstPositions first_positions_;
  FirstPositions first_input_positions_;
  Readers readers_;
  Role role_ = Role::whole;
  std::vector<PieceReader*> pieces_;  // The readers, if they are those of pieces.
  size_t inputs_ = 0;                 // Of the whole job.
  std::vector<ReadPlan> plans_;
  /// The offset of each input if all were concatenated, followed by the total size.
  std::vector<uint64_t> stored_offsets_;
  bool has_consulted_ = false;
  std::optional<uint64_t> expected_;
  std::optional<uint64_t> counted_;
  size_t taking_from_ = 0;
};

}  // namespace ladle
