#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <utility>
#include <vector>

#include "base/chores.hpp"
#include "base/thread_pool.hpp"

namespace ladle {

/// Which of a pipeline's threads claim tasks. Those that do not are there for chores.
enum class Claimers {
  all,
  /// For a `claim` that is most of the work, or that may block.
  one_other,
  /// For tasks that are ready when they are claimed.
  consumer,
};

/// Runs tasks on several threads and hands them back in the order in which they were claimed.
///
/// `claim` sets up the next task, or returns false at the end; only one call runs at a time.
/// `work` finishes a task; calls run in parallel. An exception from either reaches the consumer at
/// that task's turn. Each thread reuses a few tasks of its own, which keeps their buffers in that
/// core's cache and bounds the memory. For the same reason, a chore that the consumer defers goes
/// back to the task's thread. Destruction drops the chores that have not begun.
template <class Task>
class OrderedPipeline final : public Chores {
 public:
  static constexpr size_t kTasksPerThread = 4;

  OrderedPipeline(ThreadPool& pool, unsigned threads, std::function<bool(Task&)> claim,
                  std::function<void(Task&)> work, Claimers claimers = Claimers::all,
                  size_t tasks_per_thread = kTasksPerThread)
      : pool_(pool),
        claim_(std::move(claim)),
        work_(std::move(work)),
        claimers_(claimers),
        only_consumes_(claimers == Claimers::all && threads > kMostThreadsWithoutOwnConsumer),
        most_slots_(tasks_per_thread + (claimers == Claimers::all ? 0 : threads)),
        workers_(std::max(threads, 1U) + (only_consumes_ ? 1 : 0)) {}

  OrderedPipeline(const OrderedPipeline&) = delete;
  OrderedPipeline& operator=(const OrderedPipeline&) = delete;

  ~OrderedPipeline() override {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
    for (Worker& worker : workers_) worker.wake.notify_one();
  }

  /// The next finished task, valid until the next call; null at the end, when all chores have run
  /// too. `on_wait` is called now and then during a long wait, and may throw to give it up.
  Task* next(const std::function<void()>& on_wait = {}) {
    std::unique_lock lock(mutex_);
    if (current_ != nullptr) release(*std::exchange(current_, nullptr));
    if (handed_out_ == 1 && !exhausted_ && claimers_ == Claimers::one_other) start_threads(1);
    while (true) {
      run_due_thens(lock);
      if (order_.empty() ? exhausted_ : order_.front()->finished) break;
      if (!take_a_step(consumer(), lock) &&
          consumer().wake.wait_for(lock, kPatience) == std::cv_status::timeout && on_wait) {
        lock.unlock();
        on_wait();
        lock.lock();
      }
    }
    if (order_.empty() || order_.front()->error) finish_chores(lock);
    if (order_.empty()) return nullptr;
    current_ = order_.front();
    order_.pop_front();
    ++handed_out_;
    if (current_->error) std::rethrow_exception(current_->error);
    return &current_->task;
  }

  /// Keeps the task that was handed out last, or within a `then`, the task of that.
  void defer(const std::function<void()>& chore, const std::function<void()>& then) override {
    std::unique_lock lock(mutex_);
    Worker& worker = claimers_ == Claimers::all ? *current_->worker : next_helper();
    ++current_->holders;
    worker.chores.push_back(&deferred_.emplace_back(Deferred{current_, chore, then}));
    lock.unlock();
    worker.wake.notify_one();
  }

  void afterwards(const std::function<void()>& then) override {
    const std::lock_guard lock(mutex_);
    deferred_.push_back({nullptr, {}, then, true});
  }

  void finish_chores() override {
    std::unique_lock lock(mutex_);
    finish_chores(lock);
  }

 private:
  static constexpr std::chrono::milliseconds kPatience{50};
  /// More threads would be kept waiting while the consumer is busy with a task of its own.
  static constexpr unsigned kMostThreadsWithoutOwnConsumer = 4;

  struct Worker;

  struct Slot {
    Task task;
    Worker* worker = nullptr;
    bool finished = false;
    std::exception_ptr error;
    /// The consumer, and each chore whose `then` has not run.
    size_t holders = 0;
  };

  struct Deferred {
    Slot* slot;  // Null if there is no chore.
    std::function<void()> chore;
    std::function<void()> then;
    bool finished = false;
    std::exception_ptr error = {};
  };

  struct Worker {
    std::list<Slot> slots;
    std::vector<Slot*> idle;
    std::list<Deferred*> chores;
    std::condition_variable wake;
  };

  Worker& consumer() { return workers_.front(); }

  bool can_claim(const Worker& worker) const {
    if (exhausted_ || (worker.idle.empty() && worker.slots.size() == most_slots_)) return false;
    const bool is_consumer = &worker == &workers_.front();
    if (claimers_ == Claimers::consumer || threads_.empty()) return is_consumer;
    if (claimers_ == Claimers::one_other) return &worker == &workers_[1];
    return !is_consumer || !only_consumes_;
  }

  static void release(Slot& slot) {
    if (--slot.holders > 0) return;
    Worker& worker = *slot.worker;
    worker.idle.push_back(&slot);
    // A wake costs as much as a short task, so it waits until half of them are free.
    if (2 * worker.idle.size() >= worker.slots.size()) worker.wake.notify_one();
  }

  /// At the system's limit, the threads that did start do all the work.
  void start_threads(size_t count) {
    while (threads_.size() < std::min(count, workers_.size() - 1)) {
      Worker& worker = workers_[threads_.size() + 1];
      ThreadPool::Loan thread = pool_.try_start([this, &worker] { serve(worker); });
      if (!thread) return;
      threads_.push_back(std::move(thread));
    }
  }

  /// The threads that claim nothing take turns.
  Worker& next_helper() {
    if (handed_out_ > 1 && !std::exchange(has_called_helpers_, true))
      start_threads(workers_.size());
    const size_t first = claimers_ == Claimers::one_other ? 2 : 1;
    if (threads_.size() < first) return consumer();
    return workers_[first + helpers_turn_++ % (threads_.size() + 1 - first)];
  }

  void serve(Worker& worker) {
    std::unique_lock lock(mutex_);
    while (!is_stopping_) {
      if (!take_a_step(worker, lock)) worker.wake.wait(lock);
    }
  }

  /// False if there is nothing for it to do.
  bool take_a_step(Worker& worker, std::unique_lock<std::mutex>& lock) {
    if (!worker.chores.empty()) {
      run_chore(worker, lock);
    } else if (can_claim(worker)) {
      run_task(worker, lock);
    } else {
      return false;
    }
    return true;
  }

  template <class Action>
  static std::exception_ptr error_of(const Action& action) {
    try {
      action();
      return nullptr;
    } catch (...) {
      return std::current_exception();
    }
  }

  void run_task(Worker& worker, std::unique_lock<std::mutex>& lock) {
    if (worker.idle.empty()) worker.idle.push_back(&worker.slots.emplace_back());
    Slot& slot = *worker.idle.back();
    worker.idle.pop_back();
    slot.worker = &worker;
    slot.finished = false;
    slot.holders = 1;
    lock.unlock();
    if (claim_in_order(slot) && !slot.error) slot.error = error_of([&] { work_(slot.task); });
    lock.lock();
    slot.finished = true;
    if (order_.empty() || order_.front() == &slot) consumer().wake.notify_one();
  }

  /// Whether the slot took a place in the order.
  bool claim_in_order(Slot& slot) {
    const std::lock_guard turn(claim_mutex_);
    if (claims_ended_) return false;
    bool placed = true;
    slot.error = error_of([&] { placed = claim_(slot.task); });
    claims_ended_ = !placed || slot.error;
    const std::lock_guard lock(mutex_);
    if (placed) order_.push_back(&slot);
    exhausted_ = claims_ended_;
    // A job of a single task never pays for a thread.
    if (!exhausted_ && ++claims_ == 2 && claimers_ == Claimers::all) start_threads(workers_.size());
    return placed;
  }

  void run_chore(Worker& worker, std::unique_lock<std::mutex>& lock) {
    Deferred& deferred = *worker.chores.front();
    worker.chores.pop_front();
    lock.unlock();
    deferred.error = error_of(deferred.chore);
    lock.lock();
    deferred.finished = true;
    if (&deferred == &deferred_.front()) consumer().wake.notify_one();
  }

  void run_due_thens(std::unique_lock<std::mutex>& lock) {
    while (!deferred_.empty() && deferred_.front().finished) {
      const Deferred due = std::move(deferred_.front());
      deferred_.pop_front();
      Slot* const lent = std::exchange(current_, due.slot);
      lock.unlock();
      if (due.error) std::rethrow_exception(due.error);
      due.then();
      lock.lock();
      current_ = lent;
      if (due.slot != nullptr) release(*due.slot);
    }
  }

  void finish_chores(std::unique_lock<std::mutex>& lock) {
    for (run_due_thens(lock); !deferred_.empty(); run_due_thens(lock)) {
      consumer().chores.empty() ? consumer().wake.wait(lock) : run_chore(consumer(), lock);
    }
  }

  ThreadPool& pool_;
  std::function<bool(Task&)> claim_;
  std::function<void(Task&)> work_;
  Claimers claimers_;
  bool only_consumes_;
  size_t most_slots_;            // For each thread that claims.
  std::vector<Worker> workers_;  // The first is the consumer's.

  std::mutex claim_mutex_;  // Taken before mutex_.
  bool claims_ended_ = false;

  std::mutex mutex_;
  std::list<Slot*> order_;
  std::list<Deferred> deferred_;
  Slot* current_ = nullptr;
  size_t claims_ = 0;
  size_t handed_out_ = 0;
  size_t helpers_turn_ = 0;
  bool has_called_helpers_ = false;
  bool exhausted_ = false;
  bool is_stopping_ = false;

  std::vector<ThreadPool::Loan> threads_;  // Last, so that they end first.
};

}  // namespace ladle
