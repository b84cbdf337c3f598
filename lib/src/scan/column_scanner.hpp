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

/// Takes consecutive records with their values, as a SinkBatch takes records. It is used again and
/// again.
class RowBatch {
 public:
  static constexpr size_t kMostRows = 16 * kKiB;

  virtual ~RowBatch() = default;

  /// On any one thread, up to SinkBatch::kMostAtOnce at a time, which is never none.
  virtual void take(std::span<const Record> records, std::span<const RowValues> values) = 0;
  /// In order, on the scanner's thread. The records stay valid for whatever it leaves to
  /// `executor`.
  virtual void end(Executor& executor) = 0;
};

struct RowSink {
  std::function<std::unique_ptr<RowBatch>()> make_batch;
  /// May be empty. It is called when more input may be long in coming.
  std::function<void()> flush = {};
};

/// Reads the values of every row, and passes the rows on in batches. That is a deferred task for
/// each chunk, but for the first rows, which settle what the columns' names mean.
class ColumnScanner {
 public:
  ColumnScanner(RowColumns columns, RowSink sink);
  ~ColumnScanner();

  /// Returns the number of records. Positions go on from the input before.
  uint64_t scan(const Input& input, std::unique_ptr<ChunkStream> chunks, const Monitor& monitor);

  /// Instead of `scan`, for an input that has no chunks. Returns its first record's position.
  uint64_t begin(const Input& input);
  /// Its next records, up to RowBatch::kMostRows, which `executor` keeps valid.
  void take(std::span<const Record> records, Executor& executor);
  const RowColumns& columns() const { return columns_; }

  /// How many records so far were passed on as skipped ones, and where and why the first was.
  uint64_t skipped() const { return skipped_; }
  const std::string& first_skipped() const { return first_skipped_; }

 private:
  class Rows;

  void take_chunk(const Chunk& chunk, Executor& executor);
  void hold(std::string_view fragment, Executor& executor);
  void pass_on_open_record(Executor& executor);
  Rows& next_rows();
  void read_in_turn(Rows& rows);
  void read_deferred(Rows& rows, Executor& executor);
  void end(Rows& rows, Executor& executor);
  /// The fault, led by the file and the line.
  std::string at_record(uint64_t position, uint64_t line, std::string_view fault) const;

  RowColumns columns_;
  RowSink sink_;
  bool has_read_a_row_ = false;
  bool has_failed_ = false;
  uint64_t skipped_ = 0;
  std::string first_skipped_;

  const Input* input_ = nullptr;
  uint64_t first_position_ = 0;  // That of the input's first record.
  uint64_t position_ = 0;        // That of the first record that was not passed on.

  // A record that has run on past the end of its chunk.
  GrowingBytes open_;
  bool is_open_ = false;
  uint64_t open_line_ = 0;

  std::vector<std::unique_ptr<Rows>> all_rows_;
  std::vector<Rows*> idle_rows_;
};

}  // namespace ladle
