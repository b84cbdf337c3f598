#pragma once

#include <memory>
#include <vector>

#include "scan/chunk_queues.hpp"
#include "scan/input.hpp"
#include "storage/scan_gauge.hpp"

namespace ladle {

/// One pass over several files, which workers decode and scan in parallel.
///
/// A file's first position is unknown until the files before it are counted, so its chunks wait for
/// their turn: see ChunkQueues. The caller gets the same chunks, notes and errors, in the same
/// order, as if it read each file in turn with a ChunkReader.
class ReadAhead {
 public:
  /// `window` is the largest window, in bytes, that any decoder is expected to need.
  ReadAhead(std::vector<Input*> inputs, unsigned workers, uint64_t window, Context& context);
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead() { stop(); }

  /// Returns how many workers can run while leaving enough memory for the chunks.
  static unsigned affordable_workers(const Context& context, size_t inputs, uint64_t window,
                                     size_t waiting);

  /// The inputs must be opened in order, one at a time. Some may be skipped.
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
