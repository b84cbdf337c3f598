#pragma once

#include <optional>

#include "base/ordered_pipeline.hpp"
#include "scan/chunk.hpp"
#include "scan/input.hpp"
#include "storage/scan_gauge.hpp"

namespace ladle {

constexpr const char* kAllLinesAreBad =
    "all its lines are bad, so --skip-bad would leave nothing; mend them";

struct Pass {
  /// The name of the stage in progress reports.
  std::string_view stage;
  /// Whether the pass delivers records. If so, memory is reserved for deferred tasks, and a partial
  /// chunk of a pipe is delivered when the pipe is idle. Otherwise every chunk but the last is
  /// full.
  bool takes_records = false;
  /// Receives the restart points of a compressed file. May be null.
  RestartLog* log = nullptr;
  /// Whether the pass stops after the first chunk, so that nothing should be read ahead.
  bool first_chunk_only = false;
  /// To resume an earlier pass over a plain file: the offset of a break, and the number of records
  /// before it.
  std::optional<uint64_t> start = {};
  uint64_t records_before = 0;
};

/// One pass over an input. A plain file is read and scanned on all threads. Each thread scans its
/// chunk from a guessed record start. The guesses are then checked in order, and a chunk with a
/// wrong guess is rescanned, so the result is that of a single scan. Any other input is read, or
/// decoded, on one thread while another thread scans.
class ChunkReader final : public ChunkStream {
 public:
  ChunkReader(Input& input, Context& context, const Pass& pass);
  ChunkReader(const ChunkReader&) = delete;
  ChunkReader& operator=(const ChunkReader&) = delete;
  ~ChunkReader() override;

  /// The caller may swap the chunk for another.
  Chunk* next() override;
  /// For a pipe, tasks run immediately instead of being deferred, so that records are not delayed.
  Executor& executor() override { return input_.source().can_seek() ? *pipeline_ : at_once_; }
  uint64_t records() const override { return end_.records; }
  const std::string& tail() const override { return tail_; }

 private:
  void report_progress() const;
  bool claim(Chunk& chunk);
  void look_ahead_in_stream(Chunk& chunk);
  void read_with_lookahead(Chunk& chunk, size_t from, size_t to) const;
  void read_and_scan_headers(Chunk& chunk, ScanState& state);
  void read_and_guess(Chunk& chunk) const;
  void scan(Chunk& chunk, size_t from, size_t to, ScanState& state) const;
  void settle(Chunk& chunk);
  [[noreturn]] void refuse(const Refusal& refusal) const;
  void finish();

  Input& input_;
  Context& context_;
  std::string_view stage_;
  uint64_t end_of_pass_;  // 0 if it is unknown.
  std::optional<std::chrono::milliseconds> idle_timeout_;
  std::unique_ptr<Scanner> scanner_;
  std::unique_ptr<RangeReader> ranges_;
  std::unique_ptr<PeekStream> stream_;
  size_t cell_size_;
  size_t chunk_size_ = 0;
  uint64_t claimed_;  // The offset of the first byte not yet assigned to a chunk.
  Meter& meter_;
  ScanGauge gauge_;

  InputEnd end_;
  std::string tail_;
  std::unique_ptr<ChunkWatch> watch_;
  bool knows_lines_;  // False if the number of lines before the first chunk is unknown.
  std::atomic<bool> skips_contents_ = false;
  uint64_t header_reads_ = 0;
  bool has_open_record_ = false;
  bool has_left_lines_out_ = false;
  Executor at_once_;
  std::optional<OrderedPipeline<Chunk>> pipeline_;
};

}  // namespace ladle
