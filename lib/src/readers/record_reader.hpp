#pragma once

#include <filesystem>
#include <optional>

#include "positions/position_cursor.hpp"
#include "readers/common_header.hpp"
#include "readers/parquet/page_tally.hpp"
#include "readers/piece.hpp"
#include "readers/probe/block_probe.hpp"
#include "scan/column_scanner.hpp"

namespace ladle {

class ReadAhead;

/// What the readers of one population share. All of it must outlive them.
struct ReaderSetting {
  const InputOptions& options;
  Context& context;
  /// The rank tables that scans make are appended to this, under that lock.
  Spool& rank_pages;
  std::mutex& rank_pages_mutex;
  parquet::PageTally& pages;
  /// Each input's head is held against this. Null for an input that stands alone.
  CommonHeader* header;
  /// Set while the input whose turn it is gets its chunks from there.
  ReadAhead* ahead = nullptr;
};

/// A remote input of up to this size cannot keep its link busy.
constexpr uint64_t kSmallObjectBytes = 16 * kMiB;

/// What is known of an input so far: all that the planner goes by.
struct ReaderFacts {
  /// False for a pipe.
  bool can_reread = false;
  /// Whether a scan would leave it able to fetch.
  bool can_rank = false;
  /// Whether it can read single records, with no pass over the rest.
  bool can_fetch = false;
  bool has_index = false;
  /// Whether it has an index by the rules of an earlier release, which a scan should replace.
  bool has_index_to_migrate = false;
  std::optional<uint64_t> records = {};
  /// For a pipe, those read so far.
  uint64_t stored_bytes = 0;
  /// How many stretches it is fetched in, each whole or not at all; 0 if those are blocks.
  uint64_t spans = 0;
  /// What a fetch of all records would read, if that is not all its bytes.
  std::optional<uint64_t> fetchable_bytes = {};
  /// Whether a pass over it is work for one thread: it is a file that is compressed, or small.
  bool suits_a_lane = false;
  /// What its decoder, or that of its pages, is expected to need.
  uint64_t window_bytes = 0;
  /// See SourceVersion.
  uint64_t tag = 0;
  /// Whether it has shown a paired alignment.
  bool has_pairs = false;

  /// Whether a short pass over it, or a sparse fetch, is mostly a wait for its server.
  bool is_remote() const { return tag != 0; }
};

/// What the planner has decided for one input.
struct ReadPlan {
  enum class Counting { none, count_only, keep_ranks, write_index };
  enum class Taking {
    one_pass,
    /// It comes to one pass if a compressed file's new index holds just the count, or if an index
    /// that another process saw is gone.
    fetch,
  };

  bool ignores_index = false;
  /// Whether a pipe is copied to a scratch file first.
  bool spools = false;
  Counting counting = Counting::none;
  Taking taking = Taking::one_pass;
  /// How many inputs are counted at a time, and how many are read, among the neighbours with the
  /// same number.
  unsigned counting_lanes = 1;
  unsigned reading_lanes = 1;
  /// The same for remote inputs that are fetched from, as far as each is small or gives few
  /// records.
  unsigned fetching_lanes = 1;
};

/// Turns positions into the records of one input.
///
/// A reader decides nothing. It states its facts and its costs, and is then told what to do by a
/// ReadPlan. Unless told to, it holds no descriptor between calls. Any call may throw InputError or
/// IoError.
class RecordReader {
 public:
  virtual ~RecordReader() = default;

  /// A pipe is not opened yet.
  static std::unique_ptr<RecordReader> open(const std::filesystem::path& location,
                                            const ReaderSetting& setting);

  virtual ReaderFacts facts() const = 0;

  /// What a lane can scan ahead, if the facts say that it suits one.
  virtual Input* scanned_input() { return nullptr; }
  /// Until the next such call, it reads within that context, and may be on another thread than the
  /// other readers. Of the calls that pass on records, only a `take` that fetches is made so.
  virtual void lend_to(Context& /*context*/) {}

  /// Settles the layout and checks the header. What needs that does it itself, if it is not done.
  virtual void read_head() = 0;
  /// After that: the reader that must take its place, if the format has one of its own. This one is
  /// then spent, and the other's `read_head` must be called next.
  virtual std::unique_ptr<RecordReader> hand_over() { return nullptr; }

  /// Learns what it can without a scan: by arithmetic, or from an index if the options allow.
  /// An index that cannot be used gets a note.
  virtual void consult_index() = 0;
  /// For many small fetches: the index stays open between them, with what was last read of it.
  virtual void keep_index_open() {}
  /// Forgets all that, as is needed after `take` has thrown BadIndex. Returns the index's path.
  virtual std::filesystem::path forget_index() = 0;

  /// Throws what `prepare` would before its scan, and changes nothing.
  virtual void check(const ReadPlan& /*plan*/) const {}
  /// Spools and counts, as the plan says.
  virtual void prepare(const ReadPlan& plan) = 0;

  /// Passes the records at the cursor's positions to `sink`, in one forward pass. `first` is the
  /// position of the first record. Returns the number of records.
  virtual uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                        RecordSink& sink) = 0;

  /// A hint that such a scan comes soon, so that its first requests need not wait for its turn.
  virtual void expect_scan(const RowColumns& /*columns*/) {}
  /// Gives `scanner` every record, and returns their number.
  virtual uint64_t scan_columns(ColumnScanner& scanner) = 0;

  /// Throws UsageError, with the reason, if the input cannot be probed.
  virtual BlockProbe open_probe(const ProbeOptions& options) = 0;

  /// The whole input as a piece, which says how it may be cut. Throws UsageError for a pipe.
  virtual Piece as_piece() = 0;

  /// The number of records, as far as a little reading can tell.
  virtual std::optional<uint64_t> estimate_records() = 0;

  /// What following `plan` would add to the traffic so far, if it takes that share of the records.
  virtual Traffic predict_traffic(const ReadPlan& /*plan*/, double /*share*/) { return {}; }
  /// The same for `scan_columns`.
  virtual Traffic predict_column_traffic(const RowColumns& /*columns*/) { return {}; }

  /// Whether fetching `wanted` of all `blocks` would go back to the device, and for so many that it
  /// matters, after a job has scanned that many bytes.
  virtual bool is_refetch_costly(uint64_t wanted, uint64_t blocks,
                                 uint64_t scanned_bytes) const = 0;
};

/// While it lives, a reader works within a lane's context, and so does one that replaces it.
class Lent {
 public:
  Lent(const std::unique_ptr<RecordReader>& reader, Context& lane, Context& whole)
      : reader_(reader), whole_(whole) {
    reader->lend_to(lane);
  }
  Lent(const Lent&) = delete;
  Lent& operator=(const Lent&) = delete;
  ~Lent() { reader_->lend_to(whole_); }

 private:
  const std::unique_ptr<RecordReader>& reader_;
  Context& whole_;
};

}  // namespace ladle
