#include "scan/chunk_queues.hpp"

#include <algorithm>
#include <cassert>

namespace ladle {
namespace {

/// Threads wake each other for this many chunks at a time. The consumer's input always has room for
/// twice this many.
constexpr size_t kFewChunks = 4;

}  // namespace

ChunkQueues::ChunkQueues(size_t inputs, unsigned workers, size_t most_chunks, Context& context)
    : inputs_(inputs), most_chunks_(most_chunks - std::min(most_chunks, 2 * kFewChunks)) {
  while (workers_.size() < workers) workers_.emplace_back(context, workers);
}

/// If the inputs are small, the workers must run many inputs ahead to stay busy. The lead is
/// limited so that the queues do not fill the memory.
bool ChunkQueues::may_begin_input() const {
  return queues_.size() <= workers_.size() ||
         std::max(queues_.size(), in_memory_) < 8 * kFewChunks * workers_.size();
}

std::optional<size_t> ChunkQueues::begin_input(Worker& worker) {
  const Lock lock(mutex_);
  const auto is_over = [&]() LADLE_REQUIRES(mutex_) {
    return is_closed_ || turn_ + queues_.size() == inputs_;
  };
  while (!is_over() && !may_begin_input()) wait_for_room();
  if (is_over()) {
    has_chunks_.notify_one();
    return std::nullopt;
  }
  worker.input = turn_ + queues_.size();
  worker.state.is_abandoned = false;
  queues_.emplace_back();
  return worker.input;
}

bool ChunkQueues::has_room_for(size_t input) const {
  return in_memory_ < most_chunks_ ||
         (input == turn_ && queues_.front().chunks.size() < 2 * kFewChunks);
}

bool ChunkQueues::is_consumer_starved() const {
  return !queues_.front().end && queues_.front().chunks.size() <= kFewChunks;
}

void ChunkQueues::push(Worker& worker, Chunk& chunk, bool may_store) {
  const Lock lock(mutex_);
  const size_t input = worker.input.value();
  std::list<Waiting> pushed;
  while (true) {
    if (worker.state.is_abandoned) throw Cancelled();
    if (!pushed.empty()) break;
    if (has_room_for(input)) {
      if (spares_.empty()) spares_.emplace_back();
      pushed.splice(pushed.end(), spares_, spares_.begin());
      std::swap(pushed.front().chunk, chunk);
      ++in_memory_;
    } else if (may_store && is_consumer_starved()) {
      const Unlock unlock(mutex_);
      const std::optional<uint64_t> offset = worker.store.store(chunk);
      if (offset) pushed.push_back({Chunk{ChunkExtent(chunk)}, &worker.store, *offset});
      may_store = false;
    } else {
      wait_for_room();
    }
  }
  pushed.front().notes = std::exchange(worker.state.notes, {});
  assert(input >= turn_ && input - turn_ < queues_.size());
  std::list<Waiting>& queue = queues_[input - turn_].chunks;
  queue.splice(queue.end(), pushed);
  wake_consumer_if_worthwhile();
}

void ChunkQueues::end_input(Worker& worker, End end) {
  const Lock lock(mutex_);
  const size_t input = std::exchange(worker.input, std::nullopt).value();
  if (input < turn_) return;
  queues_[input - turn_].end = std::move(end);
  wake_consumer_if_worthwhile();
}

void ChunkQueues::wait_for_room() {
  has_chunks_.notify_one();
  has_room_.wait(mutex_);
}

void ChunkQueues::wake_consumer_if_worthwhile() {
  const Queue& head = queues_.front();
  if (head.chunks.size() >= kFewChunks || (head.end && in_memory_ >= 4 * kFewChunks)) {
    has_chunks_.notify_one();
  }
}

void ChunkQueues::recycle(std::list<Waiting>& chunks) {
  while (!chunks.empty()) {
    if (chunks.front().store != nullptr) {
      chunks.front().release();
      chunks.pop_front();
    } else {
      spares_.splice(spares_.begin(), chunks, chunks.begin());
      --in_memory_;
    }
  }
}

void ChunkQueues::turn_to(size_t input) {
  const Lock lock(mutex_);
  for (; turn_ < input && !queues_.empty(); ++turn_) {
    recycle(queues_.front().chunks);
    queues_.pop_front();
  }
  turn_ = input;
  for (Worker& worker : workers_) {
    if (worker.input && *worker.input < turn_) worker.state.is_abandoned = true;
  }
  has_room_.notify_all();
}

bool ChunkQueues::pop(Waiting& next, End& end, const std::function<void()>& on_wait) {
  const Lock lock(mutex_);
  while (queues_.empty() || (queues_.front().chunks.empty() && !queues_.front().end)) {
    has_room_.notify_all();
    if (!has_chunks_.wait_for(mutex_, std::chrono::milliseconds(50))) {
      const Unlock unlock(mutex_);
      on_wait();
    }
  }
  Queue& head = queues_.front();
  if (head.chunks.empty()) {
    end = std::move(head.end.value());
    return false;
  }
  Waiting& first = head.chunks.front();
  next.notes = std::move(first.notes);
  if (first.store != nullptr) {
    static_cast<ChunkExtent&>(next.chunk) = first.chunk;
    next.store = first.store;
    next.offset = first.offset;
    head.chunks.pop_front();
  } else {
    std::swap(first.chunk, next.chunk);
    spares_.splice(spares_.begin(), head.chunks, head.chunks.begin());
    --in_memory_;
  }
  if (head.chunks.size() % kFewChunks == kFewChunks - 1) has_room_.notify_all();
  return true;
}

void ChunkQueues::close() {
  const Lock lock(mutex_);
  is_closed_ = true;
  for (Worker& worker : workers_) worker.state.is_abandoned = true;
  has_room_.notify_all();
}

void ChunkQueues::clear() {
  const Lock lock(mutex_);
  queues_.clear();
  spares_.clear();
}

}  // namespace ladle
