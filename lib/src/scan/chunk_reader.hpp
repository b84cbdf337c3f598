#pragma once

#include <optional>

#include "base/buffer.hpp"
#include "base/ordered_pipeline.hpp"
#include "scan/border_watch.hpp"
#include "scan/input.hpp"
#include "scan/record_map.hpp"
#include "scan/row_values.hpp"

namespace ladle {

/// A cache-sized stretch of an input, with its records marked.
struct Chunk {
  Buffer bytes;
  /// Where `bytes` starts in the input: a multiple of the cell size.
  uint64_t offset = 0;
  /// The part of `bytes` that holds data.
  size_t begin = 0;
  size_t end = 0;
  /// The scanner may look at the bytes after `end` up to here.
  size_t lookahead_end = 0;
  RecordMap map;
  /// One for each cell, from the start of `bytes` to `end`.
  std::vector<Tally> tallies;
  uint64_t first_record = 0;
  uint64_t records = 0;
  /// The number of line ends in the input before `end`. Only a format with columns counts them.
  uint64_t lines_through = 0;
  /// Whether it is known already that no record runs on past `end`.
  bool ends_record = false;

  /// Where a thread guessed that a record starts, and the state that its scan ended in.
  std::optional<size_t> guess;
  ScanState guessed_state;
  /// Consecutive rows that were read on from the guess; none if that proved wrong.
  std::vector<ParsedRow> rows;

  std::string_view view(size_t from, size_t to) const { return {bytes.data() + from, to - from}; }
};

/// One pass over an input. A plain file is read and scanned on all threads, each from a guessed
/// record start; the guesses are then checked in order, so the result is that of a single scan.
/// Any other input is read, or decoded, on one thread while another scans.
class ChunkReader {
 public:
  /// A chunk is always full, but for the last, unless `eager` hands it on when a pipe is idle.
  enum class Pace { whole_chunks, eager };

  /// `read_rows` may fill the `rows` of a chunk that has a guess, on the thread that scanned it.
  ChunkReader(Input& input, std::string_view stage, Pace pace = Pace::whole_chunks,
              RestartLog* log = nullptr, std::function<void(Chunk&)> read_rows = {});
  ChunkReader(const ChunkReader&) = delete;
  ChunkReader& operator=(const ChunkReader&) = delete;
  ~ChunkReader();

  /// The next chunk, valid until the next call; null at the end. Throws at a malformed record.
  const Chunk* next();

  /// The records that have started so far.
  uint64_t records() const { return end_.records; }
  /// At the end: what the last record still needs.
  const std::string& tail() const { return tail_; }

 private:
  void report_progress() const;
  bool claim(Chunk& chunk);
  void look_ahead_in_stream(Chunk& chunk);
  void read_and_guess(Chunk& chunk) const;
  void scan(Chunk& chunk, size_t from, size_t to, ScanState& state) const;
  void settle(Chunk& chunk);
  void finish();

  Input& input_;
  Context& context_;
  std::string_view stage_;
  std::function<void(Chunk&)> read_rows_;
  std::optional<std::chrono::milliseconds> patience_;
  std::unique_ptr<Scanner> scanner_;
  std::unique_ptr<RangeReader> ranges_;
  std::unique_ptr<PeekStream> stream_;
  size_t cell_size_;
  size_t chunk_size_ = 0;
  uint64_t claimed_;  // The offset of the first byte that no chunk has yet.
  Meter& meter_;
  uint64_t scanned_before_;
  InputEnd end_;
  std::string tail_;
  std::optional<BorderWatch> border_watch_;
  std::optional<OrderedPipeline<Chunk>> pipeline_;
};

}  // namespace ladle
