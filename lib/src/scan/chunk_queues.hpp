#pragma once

#include <deque>
#include <functional>
#include <list>

#include "base/mutex.hpp"
#include "scan/chunk_store.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Buffers the chunks of several inputs between the workers that scan them and a single consumer,
/// which takes the inputs in order.
///
/// Chunks wait in memory while there is room. When the memory is full, a worker that is ahead
/// writes its chunks to a scratch file, but only while the consumer is waiting for another worker.
/// Otherwise the worker blocks, since running further ahead would gain nothing. The worker of the
/// consumer's current input always has room for a few chunks.
class ChunkQueues {
 public:
  struct Worker {
    Worker(Context& context, unsigned workers) : store(context, workers) {}

    WorkerState state;
    ChunkStore store;
    std::optional<size_t> input;
  };

  struct Waiting {
    Chunk chunk;
    /// The store that holds the chunk's bytes, or null if the chunk is in memory. A stored chunk
    /// has lost its marks.
    ChunkStore* store = nullptr;
    uint64_t offset = 0;
    /// The notes that were made while the chunk was scanned.
    std::vector<Note> notes = {};

    void release() {
      if (store != nullptr) std::exchange(store, nullptr)->release(offset);
    }
  };

  /// The outcome of an input, which the consumer gets after the input's last chunk.
  struct End {
    uint64_t records = 0;
    std::string tail;
    std::vector<Note> notes;
    std::exception_ptr error;
  };

  ChunkQueues(size_t inputs, unsigned workers, size_t most_chunks, Context& context);

  std::deque<Worker>& workers() { return workers_; }

  // For a worker's thread.

  /// Assigns the next input to `worker`, and returns its number. Returns nullopt if none is left.
  std::optional<size_t> begin_input(Worker& worker);
  /// Queues `chunk`, and may leave other buffers in its place. Throws Cancelled if the input is no
  /// longer wanted.
  void push(Worker& worker, Chunk& chunk, bool may_store);
  void end_input(Worker& worker, End end);

  // For the consumer.

  /// Moves on to `input`, and drops the remaining chunks of all earlier inputs.
  void turn_to(size_t input);
  /// Swaps the next chunk into `next` and returns true. At the end of the input, sets `end` and
  /// returns false. `on_wait` is called periodically while waiting.
  bool pop(Waiting& next, End& end, const std::function<void()>& on_wait);
  /// Makes the workers stop.
  void close();
  /// Frees the chunks. Call it after the workers have stopped.
  void clear();

 private:
  struct Queue {
    std::list<Waiting> chunks;
    std::optional<End> end;
  };

  bool may_begin_input() const LADLE_REQUIRES(mutex_);
  bool has_room_for(size_t input) const LADLE_REQUIRES(mutex_);
  bool is_consumer_starved() const LADLE_REQUIRES(mutex_);
  void wait_for_room() LADLE_REQUIRES(mutex_);
  void wake_consumer_if_worthwhile() LADLE_REQUIRES(mutex_);
  void recycle(std::list<Waiting>& chunks) LADLE_REQUIRES(mutex_);

  size_t inputs_;
  size_t most_chunks_;  // Excludes the chunks reserved for the consumer's input.
  std::deque<Worker> workers_;

  Mutex mutex_;
  Condition has_room_;
  Condition has_chunks_;
  size_t turn_ LADLE_GUARDED_BY(mutex_) = 0;  // The consumer's input.
  std::deque<Queue> queues_
      LADLE_GUARDED_BY(mutex_);  // For that input, and the later ones that have begun.
  std::list<Waiting> spares_ LADLE_GUARDED_BY(mutex_);
  size_t in_memory_ LADLE_GUARDED_BY(mutex_) = 0;
  bool is_closed_ LADLE_GUARDED_BY(mutex_) = false;
};

}  // namespace ladle
