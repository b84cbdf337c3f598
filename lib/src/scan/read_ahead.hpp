#pragma once

#include <memory>
#include <vector>

#include "scan/chunk_queues.hpp"
#include "scan/input.hpp"
#include "storage/scan_gauge.hpp"

namespace ladle {

/// One pass over several files, which workers decode and scan side by side.
///
/// A file's first position is unknown until those before it are counted, so its chunks wait for
/// their turn: see ChunkQueues. The caller gets the same chunks, notes and errors, in the same
/// order, as from one ChunkReader after another.
class ReadAhead {
 public:
  /// No decoder is expected to need more than `window`.
  ReadAhead(std::vector<Input*> inputs, unsigned workers, uint64_t window, Context& context);
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead() { stop(); }

  /// How many workers leave enough memory for the chunks.
  static unsigned affordable_workers(const Context& context, size_t inputs, uint64_t window,
                                     size_t waiting);

  /// The inputs are opened in their order, one at a time; some may be left out.
  std::unique_ptr<ChunkStream> open(Input& input);

 private:
  class Stream;

  void serve(ChunkQueues::Worker& worker);
  void stop();

  std::vector<Input*> inputs_;
  unsigned workers_;
  uint64_t decoder_memory_;  // For each worker.
  Context& context_;
  size_t opened_ = 0;
  ScanGauge gauge_;
  uint64_t stored_bytes_ = 0;

  ChunkQueues queues_;
  std::vector<ThreadPool::Handle> threads_;
};

}  // namespace ladle
