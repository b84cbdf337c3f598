#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <mutex>

#include "scan/chunk_store.hpp"

namespace ladle {

/// Where the chunks of several inputs wait, from when lanes have scanned them until one consumer
/// takes them, input after input.
///
/// They wait in memory, as far as that goes. Then a lane that is ahead writes them to a scratch
/// file, but only while the consumer is waiting for another lane; if not, a faster lane would gain
/// nothing, and it waits. The lane of the consumer's input always has room for a few.
class ChunkQueues {
 public:
  struct Lane {
    Lane(Context& context, unsigned lanes) : store(context, lanes) {}

    Aside aside;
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

  ChunkQueues(size_t inputs, unsigned lanes, size_t most_chunks, Context& context);

  std::deque<Lane>& lanes() { return lanes_; }

  // For a lane's thread.

  /// The number of its next input; empty if there is none.
  std::optional<size_t> begin_input(Lane& lane);
  /// It may leave other buffers in `chunk`. Throws Cancelled if the input is no longer wanted.
  void push(Lane& lane, Chunk& chunk, bool may_store);
  void end_input(Lane& lane, End end);

  // For the consumer.

  /// Drops what is left of the inputs before that one.
  void turn_to(size_t input);
  /// Swaps the next chunk into `next`, or else sets `end`. `on_wait` is called now and then.
  bool pop(Waiting& next, End& end, const std::function<void()>& on_wait);
  /// Makes the lanes give up.
  void close();
  /// Frees the chunks, once they have.
  void clear();

 private:
  struct Queue {
    std::list<Waiting> chunks;
    std::optional<End> end;
  };

  bool may_begin_input() const;
  bool has_room_for(size_t input) const;
  bool is_consumer_starved() const;
  void wait_for_room(std::unique_lock<std::mutex>& lock);
  void wake_consumer_if_worthwhile();
  void recycle(std::list<Waiting>& chunks);

  size_t inputs_;
  size_t most_chunks_;  // Without those that the consumer's input may always have.
  std::deque<Lane> lanes_;

  std::mutex mutex_;
  std::condition_variable has_room_;
  std::condition_variable has_chunks_;
  size_t turn_ = 0;           // The consumer's input.
  std::deque<Queue> queues_;  // Of that input, and of the later ones that have begun.
  std::list<Waiting> spares_;
  size_t in_memory_ = 0;
  bool is_closed_ = false;
};

}  // namespace ladle
