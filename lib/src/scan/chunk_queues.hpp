#pragma once

#include <deque>
#include <functional>
#include <list>

#include "base/mutex.hpp"
#include "scan/chunk_store.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Where the chunks of several inputs wait, from when workers have scanned them until one consumer
/// takes them, input after input.
///
/// They wait in memory, as far as that goes. Then a worker that is ahead writes them to a scratch
/// file, but only while the consumer is waiting for another worker; if not, a faster worker would
/// gain nothing, and it waits. The worker of the consumer's input always has room for a few.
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
    /// Null unless the chunk's bytes are there, and its marks are gone.
    ChunkStore* store = nullptr;
    uint64_t offset = 0;
    /// Those that its scan made.
    std::vector<Note> notes = {};

    void release() {
      if (store != nullptr) std::exchange(store, nullptr)->release(offset);
    }
  };

  /// What comes after an input's chunks.
  struct End {
    uint64_t records = 0;
    std::string tail;
    std::vector<Note> notes;
    std::exception_ptr error;
  };

  ChunkQueues(size_t inputs, unsigned workers, size_t most_chunks, Context& context);

  std::deque<Worker>& workers() { return workers_; }

  // For a worker's thread.

  /// The number of its next input; empty if there is none.
  std::optional<size_t> begin_input(Worker& worker);
  /// It may leave other buffers in `chunk`. Throws Cancelled if the input is no longer wanted.
  void push(Worker& worker, Chunk& chunk, bool may_store);
  void end_input(Worker& worker, End end);

  // For the consumer.

  /// Drops what is left of the inputs before that one.
  void turn_to(size_t input);
  /// Swaps the next chunk into `next`, or else sets `end`. `on_wait` is called now and then.
  bool pop(Waiting& next, End& end, const std::function<void()>& on_wait);
  /// Makes the workers give up.
  void close();
  /// Frees the chunks, once they have.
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
  size_t most_chunks_;  // Without those that the consumer's input may always have.
  std::deque<Worker> workers_;

  Mutex mutex_;
  Condition has_room_;
  Condition has_chunks_;
  size_t turn_ LADLE_GUARDED_BY(mutex_) = 0;  // The consumer's input.
  std::deque<Queue> queues_
      LADLE_GUARDED_BY(mutex_);  // Of that input, and of the later ones that have begun.
  std::list<Waiting> spares_ LADLE_GUARDED_BY(mutex_);
  size_t in_memory_ LADLE_GUARDED_BY(mutex_) = 0;
  bool is_closed_ LADLE_GUARDED_BY(mutex_) = false;
};

}  // namespace ladle
