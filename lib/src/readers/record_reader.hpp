#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "base/mutex.hpp"
#include "positions/position_cursor.hpp"
#include "readers/common_header.hpp"
#include "readers/piece.hpp"
#include "scan/column_scanner.hpp"

namespace ladle {

class ReadAhead;

/// The state that the readers of one population share. It must outlive the readers.
struct ReaderSetting {
  /// `common_header` is null for an input that is read on its own. `rank_memory` is the memory for
  /// rank tables.
  ReaderSetting(const InputOptions& input_options, const Resources& resources, uint64_t rank_memory,
                CommonHeader* common_header = nullptr)
      : options(input_options), header(common_header), rank_pages(resources, rank_memory) {}

  const InputOptions& options;
  /// Each input's header is checked against this one.
  CommonHeader* header;
  /// The pages of the rank tables that scans build. Workers append under `rank_pages_mutex`.
  Spool rank_pages;
  Mutex rank_pages_mutex;
  /// Set while the current input gets its chunks from workers that read ahead.
  ReadAhead* ahead = nullptr;
};

/// The arguments of a format's `open_reader`. Several inputs may be opened concurrently.
struct ReaderOpening {
  /// The input's head has already been read.
  std::shared_ptr<Input> input;
  ReaderSetting& setting;
  Context& context;
  /// Returns once all earlier inputs are open. Call it before changing the common header.
  std::function<void()> wait_for_turn;
};

/// A remote input of up to this size is too small to keep the network link busy.
constexpr uint64_t kSmallObjectBytes = 16 * kMiB;

/// What it takes to read an input a second time.
enum class Rereading {
  /// The records are on this machine as they are, or can be fetched.
  cheap,
  /// The input would be decompressed or downloaded again.
  costly,
  impossible,
};

/// What is known about an input so far. The planner decides from these facts alone.
struct ReaderFacts {
  /// False for a pipe.
  bool can_reread = false;
  /// Whether a scan can build a rank table, after which the reader can fetch.
  bool can_rank = false;
  /// Whether the reader can read single records without a pass over the whole input.
  bool can_fetch = false;
  /// Whether an index would let the reader fetch. False for a codec without restart points.
  bool can_be_indexed = false;
  bool has_index = false;
  /// Whether the input has an index made under an earlier release's rules. A scan should replace
  /// such an index.
  bool has_index_to_migrate = false;
  std::optional<uint64_t> records = {};
  /// For a pipe, the bytes read so far.
  uint64_t stored_bytes = 0;
  /// The number of stretches in which the input is fetched. Each is read whole or not at all. 0 if
  /// the input is fetched in blocks.
  uint64_t spans = 0;
  /// How many bytes a fetch of all records would read. Empty if that equals `stored_bytes`.
  std::optional<uint64_t> fetchable_bytes = {};
  /// Whether a pass reads the input in chunks of bytes. A worker can read such chunks ahead of the
  /// input's turn.
  bool is_read_in_chunks = false;
  /// The memory that the input's decoder, or the decoder of its pages, is expected to need.
  uint64_t window_bytes = 0;
  /// The read costs of the source. Empty for a piece, whose source is not open.
  std::optional<ReadCosts> costs = {};
  /// Whether a paired alignment has been seen in the input.
  bool has_pairs = false;

  /// Whether the input is remote, so that a short pass or a sparse fetch mostly waits for a server.
  bool is_remote() const { return costs && costs->link; }
};

/// What the planner has decided for one input.
struct ReadPlan {
  enum class Counting { none, count_only, keep_ranks, write_index };
  enum class Taking {
    one_pass,
    /// Falls back to one pass if a compressed file's new index holds only the count, or if an index
    /// that another process saw is gone.
    fetch,
  };

  bool ignores_index = false;
  /// Whether a pipe is copied to a scratch file first.
  bool spools = false;
  Counting counting = Counting::none;
  Taking taking = Taking::one_pass;
  /// How many inputs are counted in parallel, and how many are read in parallel. The number applies
  /// to a run of consecutive inputs whose plans have the same number.
  unsigned counting_workers = 1;
  unsigned reading_workers = 1;
  /// How many remote inputs are fetched from in parallel. This applies only to inputs that are
  /// small or give few records.
  unsigned fetching_workers = 1;
};

/// Turns positions into the records of one input.
///
/// A reader makes no decisions. It reports its facts, and a ReadPlan then tells it what to do. Each
/// call may come on a different thread and with a different context, so a reader does not store the
/// context. A reader holds no file descriptor between calls, except after `keep_index_open`. Any
/// call may throw InputError or IoError.
class RecordReader {
 public:
  virtual ~RecordReader() = default;

  virtual ReaderFacts facts() const = 0;

  /// Learns whatever is possible without a scan: by arithmetic, or from an index if the options
  /// allow. Makes a note if an index exists but cannot be used.
  virtual void consult_index(Context& /*context*/) {}
  /// Forgets what `consult_index` learnt, after `take` has thrown BadIndex. Returns the index's
  /// path.
  virtual std::filesystem::path forget_index() { return {}; }
  /// Keeps the index open between fetches, which helps with many small fetches. The context must
  /// outlive the reader.
  virtual void keep_index_open(Context& /*context*/) {}

  /// Spools and counts, as the plan says.
  virtual void prepare(const ReadPlan& /*plan*/, Context& /*context*/) {}

  /// Passes the records at the cursor's positions to `sink`, in one forward pass. `first` is the
  /// position of the input's first record. Returns the number of records in the input.
  virtual uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                        RecordSink& sink, Context& context) = 0;

  /// Hints that `scan_columns` will be called soon, so that the reader can start its first requests
  /// now.
  virtual void expect_scan(const RowColumns& /*columns*/, Context& /*context*/) {}
  /// Passes every record to `scanner`, and returns the number of records.
  virtual uint64_t scan_columns(ColumnScanner& scanner, Context& context) = 0;

  /// Describes the whole input as one piece for a cluster. The piece says how it may be cut.
  virtual Piece as_piece(Context& context) = 0;
};

}  // namespace ladle
