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

/// What the readers of one population share. It must outlive them.
struct ReaderSetting {
  /// `header` is null for an input that stands alone. `rank_memory` is for the rank tables.
  ReaderSetting(const InputOptions& input_options, const Resources& resources, uint64_t rank_memory,
                CommonHeader* common_header = nullptr)
      : options(input_options), header(common_header), rank_pages(resources, rank_memory) {}

  const InputOptions& options;
  /// Each input's header is checked against this one.
  CommonHeader* header;
  /// The rank tables that scans make. Workers append to it under the mutex.
  Spool rank_pages;
  Mutex rank_pages_mutex;
  /// Set while the current input gets its chunks from workers that read ahead.
  ReadAhead* ahead = nullptr;
};

/// What a format's `open_reader` is given. Several inputs may be opened at a time.
struct ReaderOpening {
  /// Its head has been read.
  std::shared_ptr<Input> input;
  ReaderSetting& setting;
  Context& context;
  /// Returns once all earlier inputs are open. Call it before changing the common header.
  std::function<void()> wait_for_turn;
};

/// A remote input of up to this size cannot keep its link busy.
constexpr uint64_t kSmallObjectBytes = 16 * kMiB;

/// What is known of an input so far. The planner decides by this alone.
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
  /// Whether a pass over it reads chunks of its bytes, which a worker can do ahead of its turn.
  bool is_read_in_chunks = false;
  /// The memory that its decoder, or that of its pages, is expected to need.
  uint64_t window_bytes = 0;
  /// Those of its source. Empty for a piece, whose source is not open.
  std::optional<ReadCosts> costs = {};
  /// Whether it has shown a paired alignment.
  bool has_pairs = false;

  /// Whether a short pass over it, or a sparse fetch, is mostly a wait for its server.
  bool is_remote() const { return costs && costs->link; }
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
  unsigned counting_workers = 1;
  unsigned reading_workers = 1;
  /// The same for remote inputs that are fetched from, as far as each is small or gives few
  /// records.
  unsigned fetching_workers = 1;
};

/// Turns positions into the records of one input.
///
/// A reader decides nothing. It states its facts, and a ReadPlan then tells it what to do. Each
/// call may come on another thread and with another context, so it keeps no context. Unless it is
/// told to, it holds no descriptor between calls. Any call may throw InputError or IoError.
class RecordReader {
 public:
  virtual ~RecordReader() = default;

  virtual ReaderFacts facts() const = 0;

  /// Learns what it can without a scan: by arithmetic, or from an index if the options allow. An
  /// index that cannot be used gets a note.
  virtual void consult_index(Context& /*context*/) {}
  /// Forgets what `consult_index` learnt, after `take` has thrown BadIndex. Returns the index's
  /// path.
  virtual std::filesystem::path forget_index() { return {}; }
  /// For many small fetches: the index stays open between them. The context must outlive the
  /// reader.
  virtual void keep_index_open(Context& /*context*/) {}

  /// Spools and counts, as the plan says.
  virtual void prepare(const ReadPlan& /*plan*/, Context& /*context*/) {}

  /// Passes the records at the cursor's positions to `sink`, in one forward pass. `first` is the
  /// position of the input's first record. Returns the number of its records.
  virtual uint64_t take(ReadPlan::Taking taking, uint64_t first, PositionCursor& cursor,
                        RecordSink& sink, Context& context) = 0;

  /// A hint that `scan_columns` will soon be called, so that its first requests can start now.
  virtual void expect_scan(const RowColumns& /*columns*/, Context& /*context*/) {}
  /// Gives `scanner` every record, and returns their number.
  virtual uint64_t scan_columns(ColumnScanner& scanner, Context& context) = 0;

  /// The whole input as a piece for a cluster, which says how it may be cut.
  virtual Piece as_piece(Context& context) = 0;
};

}  // namespace ladle
