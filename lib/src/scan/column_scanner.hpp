#pragma once

#include <functional>
#include <memory>
#include <span>

#include "base/growing_bytes.hpp"
#include "base/record_sink.hpp"
#include "scan/chunk.hpp"
#include "scan/input.hpp"
#include "scan/row_values.hpp"

namespace ladle {

/// Takes consecutive records with their values, as a SinkBatch takes records. A batch is reused
/// many times.
class RowBatch {
 public:
  static constexpr size_t kMostRows = 16 * kKiB;

  virtual ~RowBatch() = default;

  /// May be called on any thread, but on one at a time. Each call gets at least one record and at
  /// most SinkBatch::kMostAtOnce.
  virtual void take(std::span<const Record> records, std::span<const RowValues> values) = 0;
  /// Called on the scanner's thread, in the order of the batches. The records stay valid for any
  /// tasks that this call defers to `executor`.
  virtual void end(Executor& executor) = 0;
};

struct RowSink {
  std::function<std::unique_ptr<RowBatch>()> make_batch;
  /// Optional. Called when the next input may take a long time to arrive.
  std::function<void()> flush = {};
};

/// Learns what a filter has decided, in order. The positions are those of the unfiltered input.
struct FilterLog {
  std::function<void(std::span<const Record> passed)> on_passed;
  std::function<void(const Record& record)> on_held_out;
};

/// Reads the values of every row, and passes the rows on in batches. Each chunk is read in a
/// deferred task. The first rows are read directly instead, because they decide what the columns'
/// names refer to.
///
/// With a filter, the sink gets only the records that pass, and their positions count only those. A
/// chunk's first position is then unknown until the chunks before it are filtered. So one deferred
/// task filters the rows and reads their values, and a second one gives them to the batch.
class ColumnScanner {
 public:
  ColumnScanner(RowColumns columns, RowSink sink, FilterLog log = {});
  ~ColumnScanner();

  /// Returns the number of records in `input`. Positions continue from the previous input.
  uint64_t scan(const Input& input, std::unique_ptr<ChunkStream> chunks, const Monitor& monitor);

  /// Use `begin` and `take` instead of `scan` for an input that has no chunks. Returns the position
  /// of the input's first record.
  uint64_t begin(const Input& input);
  /// Takes the input's next records, at most RowBatch::kMostRows. They must stay valid until the
  /// tasks deferred to `executor` have run.
  void take(std::span<const Record> records, Executor& executor);
  /// Takes the input's next records by their values alone, which an earlier scan has read. There
  /// may be up to SinkBatch::kMostAtOnce.
  void take_values(std::span<const RowValues> values);

  /// Says that of the next input only these records will be taken. The first of them gets the next
  /// position. The reader still numbers the input's records from what `begin` returns.
  void expect_rows(Extent rows) { expected_rows_ = rows; }
  /// The records of the current input that are taken, unless that is all of them.
  const std::optional<Extent>& own_rows() const { return own_rows_; }

  /// Passes over records that the filter cannot pass, without reading them.
  void skip_to(uint64_t position) { position_ = position - first_row(); }
  const RowColumns& columns() const { return columns_; }
  uint64_t passed() const { return passed_; }

  /// The number of records so far that were passed on as skipped, and a message that says where and
  /// why the first one was skipped.
  uint64_t skipped() const { return skipped_; }
  /// How many of the skipped records the filter could not read. The sink does not get those.
  uint64_t unfiltered() const { return unfiltered_; }
  const std::string& first_skipped() const { return first_skipped_; }

 private:
  class Rows;

  void take_chunk(const Chunk& chunk, Executor& executor);
  void hold(std::string_view fragment, Executor& executor);
  void pass_on_open_record(Executor& executor);
  uint64_t first_row() const { return own_rows_ ? own_rows_->offset : 0; }
  Rows& next_rows();
  void read_in_turn(Rows& rows);
  void read_deferred(Rows& rows, Executor& executor);
  void number_filtered_rows(Rows& rows, Executor& executor);
  void end(Rows& rows, Executor& executor);
  /// Returns `fault` prefixed with the file name and the line or record number.
  std::string at_record(uint64_t position, uint64_t line, std::string_view fault) const;

  RowColumns columns_;
  RowSink sink_;
  FilterLog log_;
  uint64_t passed_ = 0;  // The number of records that have passed the filter.
  bool has_read_a_row_ = false;
  bool has_failed_ = false;
  uint64_t skipped_ = 0;
  uint64_t unfiltered_ = 0;
  std::string first_skipped_;

  const Input* input_ = nullptr;
  std::optional<Extent> expected_rows_;
  std::optional<Extent> own_rows_;
  uint64_t first_position_ = 0;  // The position of the input's first record.
  uint64_t position_ = 0;        // The position of the next record to pass on.

  // A record that continues past the end of its chunk.
  GrowingBytes open_;
  bool is_open_ = false;
  uint64_t open_line_ = 0;

  std::vector<std::unique_ptr<Rows>> all_rows_;
  std::vector<Rows*> idle_rows_;
};

}  // namespace ladle
