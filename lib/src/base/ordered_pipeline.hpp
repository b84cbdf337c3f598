#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

#include "base/thread_pool.hpp"

namespace ladle {

/// Runs tasks on several threads and hands them back in the order in which they were claimed.
///
/// `claim` sets up the next task, or returns false at the end; only one call runs at a time.
/// `work` finishes a task; calls run in parallel. An exception from either reaches the consumer at
/// that task's turn. Each thread reuses a few tasks of its own, which keeps their buffers in that
/// core's cache and bounds the memory.
template <class Task>
class OrderedPipeline {
 public:
  static constexpr size_t kTasksPerThread = 3;

  /// A helping consumer is one of the threads and runs tasks while it would otherwise wait.
  /// A waiting one leaves them to the others, which suits a `claim` that may block.
  enum class Consumer { helps, waits };

  OrderedPipeline(ThreadPool& pool, unsigned threads, std::function<bool(Task&)> claim,
                  std::function<void(Task&)> work, Consumer consumer = Consumer::helps)
      : pool_(pool),
        claim_(std::move(claim)),
        work_(std::move(work)),
        workers_(std::max(threads, 1U)),
        consumer_(consumer) {}

  OrderedPipeline(const OrderedPipeline&) = delete;
  OrderedPipeline& operator=(const OrderedPipeline&) = delete;

  ~OrderedPipeline() {
    const std::lock_guard lock(mutex_);
    end_claims();
  }

  /// The next finished task, valid until the next call; null at the end. `on_wait` is called now
  /// and then during a long wait, and may throw to give it up.
  Task* next(const std::function<void()>& on_wait = {}) {
    std::unique_lock lock(mutex_);
    if (lent_ != nullptr) give_back(*std::exchange(lent_, nullptr));
    // A job of a single task never pays for a thread.
    if (handed_out_ == 1 && !exhausted_) start_threads();
    while (order_.empty() || !order_.front()->finished) {
      if (order_.empty() && exhausted_) return nullptr;
      const bool may_help = consumer_ == Consumer::helps || threads_.empty();
      if (may_help && can_claim(workers_.front())) {
        run_one(workers_.front(), lock);
      } else if (workers_.front().wake.wait_for(lock, kPatience) == std::cv_status::timeout &&
                 on_wait) {
        lock.unlock();
        on_wait();
        lock.lock();
      }
    }
    lent_ = order_.front();
    order_.pop_front();
    ++handed_out_;
    if (lent_->error) std::rethrow_exception(lent_->error);
    return &lent_->task;
  }

 private:
  static constexpr std::chrono::milliseconds kPatience{50};

  struct Worker;
  struct Slot {
    Task task;
    Worker* worker = nullptr;
    bool finished = false;
    std::exception_ptr error;
  };
  /// The tasks that one thread reuses.
  struct Worker {
    std::deque<Slot> slots;
    std::vector<Slot*> idle;
    std::condition_variable wake;
  };

  static bool has_room(const Worker& worker) {
    return !worker.idle.empty() || worker.slots.size() < kTasksPerThread;
  }

  bool can_claim(const Worker& worker) const { return !exhausted_ && has_room(worker); }

  static void give_back(Slot& slot) {
    slot.worker->idle.push_back(&slot);
    slot.worker->wake.notify_one();
  }

  static Slot& take_slot(Worker& worker) {
    if (worker.idle.empty()) worker.idle.push_back(&worker.slots.emplace_back());
    Slot& slot = *worker.idle.back();
    worker.idle.pop_back();
    slot.worker = &worker;
    slot.finished = false;
    return slot;
  }

  void end_claims() {
    exhausted_ = true;
    for (Worker& worker : workers_) worker.wake.notify_one();
  }

  void start_threads() {
    while (threads_.size() + 1 < workers_.size()) {
      Worker& worker = workers_[threads_.size() + 1];
      ThreadPool::Loan thread = pool_.try_start([this, &worker] { serve(worker); });
      if (!thread) return;  // At the system's limit, the threads that did start do all the work.
      threads_.push_back(std::move(thread));
    }
  }

  void serve(Worker& worker) {
    std::unique_lock lock(mutex_);
    while (!exhausted_) {
      if (has_room(worker)) {
        run_one(worker, lock);
      } else {
        worker.wake.wait(lock);
      }
    }
  }

  void run_one(Worker& worker, std::unique_lock<std::mutex>& lock) {
    Slot& slot = take_slot(worker);
    lock.unlock();
    if (claim_in_order(slot) && !slot.error) {
      try {
        work_(slot.task);
      } catch (...) {
        slot.error = std::current_exception();
      }
    }
    lock.lock();
    slot.finished = true;
    workers_.front().wake.notify_one();
  }

  /// Whether the slot took a place in the order.
  bool claim_in_order(Slot& slot) {
    const std::lock_guard turn(claim_mutex_);
    if (claims_ended_) return false;
    bool placed = true;
    try {
      placed = claim_(slot.task);
    } catch (...) {
      slot.error = std::current_exception();
    }
    claims_ended_ = !placed || slot.error;
    const std::lock_guard lock(mutex_);
    if (placed) order_.push_back(&slot);
    if (claims_ended_) end_claims();
    return placed;
  }

  ThreadPool& pool_;
  std::function<bool(Task&)> claim_;
  std::function<void(Task&)> work_;
  std::deque<Worker> workers_;  // The first is the consumer's.
  Consumer consumer_;

  std::mutex claim_mutex_;  // Taken before mutex_.
  bool claims_ended_ = false;

  std::mutex mutex_;
  std::deque<Slot*> order_;
  Slot* lent_ = nullptr;
  size_t handed_out_ = 0;
  bool exhausted_ = false;

  std::vector<ThreadPool::Loan> threads_;  // Last, so that they end first.
};

}  // namespace ladle
