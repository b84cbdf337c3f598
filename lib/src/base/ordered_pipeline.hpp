#pragma once

#include <algorithm>
#include <cassert>
#include <chrono>
#include <exception>
#include <functional>
#include <list>
#include <utility>
#include <vector>

#include "base/executor.hpp"
#include "base/mutex.hpp"
#include "base/thread_pool.hpp"

namespace ladle {

/// Says which of a pipeline's threads claim tasks. The other threads only run deferred tasks.
enum class Claimers {
  /// Every thread claims tasks. With many threads, the consumer is left out.
  all,
  /// One thread other than the consumer claims the tasks. Use this if `claim` does most of the
  /// work, or may block.
  one_other,
  /// Only the consumer claims tasks. Use this if a task is complete as soon as it is claimed.
  consumer,
};

/// Runs tasks on several threads, and returns them in the order in which they were claimed. The
/// thread that calls `next` is the *consumer*. While it waits for a task, it may run tasks too.
///
/// A task goes through three steps:
/// - `claim` sets up the task, or returns false if there are no more. Only one call runs at a time,
///   and the order of the calls is the order of the tasks.
/// - `work` completes the task on the thread that claimed it. Calls run in parallel.
/// - `next` returns the task to the consumer. If `claim` or `work` threw an exception, `next`
///   rethrows it when that task's turn comes.
///
/// Each thread reuses a few Task objects of its own. That keeps their buffers in the cache of its
/// core, and bounds the memory: a thread claims nothing while all its objects are in use.
///
/// The consumer can hand further work on a task to another thread with `defer`. With Claimers::all,
/// the deferred task goes to the thread that ran the original task, whose cache holds the data. The
/// destructor drops the deferred tasks that have not started.
template <class Task>
class OrderedPipeline final : public Executor {
 public:
  static constexpr size_t kTasksPerThread = 4;

  OrderedPipeline(ThreadPool& pool, unsigned threads, std::function<bool(Task&)> claim,
                  std::function<void(Task&)> work, Claimers claimers = Claimers::all,
                  size_t tasks_per_thread = kTasksPerThread)
      : pool_(pool),
        claim_(std::move(claim)),
        work_(std::move(work)),
        claimers_(claimers),
        only_consumes_(claimers == Claimers::all && threads > kMaxThreadsWhereConsumerClaims),
        most_slots_(tasks_per_thread + (claimers == Claimers::all ? 0 : threads)),
        workers_(std::max(threads, 1U) + (only_consumes_ ? 1 : 0)) {}

  OrderedPipeline(const OrderedPipeline&) = delete;
  OrderedPipeline& operator=(const OrderedPipeline&) = delete;

  ~OrderedPipeline() override {
    const Lock lock(mutex_);
    is_stopping_ = true;
    for (Worker& worker : workers_) worker.wake.notify_one();
  }

  /// Returns the next finished task, which is valid until the next call. Returns null at the end,
  /// after all deferred tasks have run too. `on_wait` is called periodically during a long wait,
  /// and may throw to abort the wait.
  Task* next(const std::function<void()>& on_wait = {}) {
    const Lock lock(mutex_);
    if (current_ != nullptr) release(*std::exchange(current_, nullptr));
    if (handed_out_ == 1 && !exhausted_ && claimers_ == Claimers::one_other) start_threads(1);
    while (true) {
      run_due_callbacks();
      if (order_.empty() ? exhausted_ : order_.front()->finished) break;
      if (!take_a_step(consumer()) && !consumer().wake.wait_for(mutex_, kPatience) && on_wait) {
        const Unlock unlock(mutex_);
        on_wait();
      }
    }
    if (order_.empty() || order_.front()->error) wait_for_deferred();
    if (order_.empty()) return nullptr;
    current_ = order_.front();
    order_.pop_front();
    ++handed_out_;
    if (current_->error) std::rethrow_exception(current_->error);
    return &current_->task;
  }

  /// Keeps the current task valid until `on_done` has run. The current task is the one that `next`
  /// returned last. Inside a callback, it is the task for which that callback was deferred.
  void defer(const std::function<void()>& work, const std::function<void()>& on_done) override {
    Lock lock(mutex_);
    assert(current_ != nullptr);
    Worker& worker = claimers_ == Claimers::all ? *current_->worker : next_helper();
    ++current_->holders;
    worker.deferred.push_back(&deferred_.emplace_back(Deferred{current_, work, on_done}));
    lock.unlock();
    worker.wake.notify_one();
  }

  void afterwards(const std::function<void()>& on_done) override {
    const Lock lock(mutex_);
    deferred_.push_back({nullptr, {}, on_done, true});
  }

  void finish_deferred() override {
    const Lock lock(mutex_);
    wait_for_deferred();
  }

 private:
  static constexpr std::chrono::milliseconds kPatience{50};
  /// With more threads than this, the consumer claims no tasks, and an extra thread takes its
  /// place. Otherwise the other threads would wait while the consumer is busy with a task of its
  /// own.
  static constexpr unsigned kMaxThreadsWhereConsumerClaims = 4;

  struct Worker;

  /// A reusable Task object and its state. It belongs to one worker.
  struct Slot {
    Task task;
    Worker* worker = nullptr;
    bool finished = false;
    std::exception_ptr error;
    /// A reference count: one for the consumer, and one for each deferred task whose `on_done` has
    /// not run yet. At 0, the slot can be reused.
    size_t holders = 0;
  };

  struct Deferred {
    Slot* slot;  // Null for a callback from `afterwards`, which has no work.
    std::function<void()> work;
    std::function<void()> on_done;
    bool finished = false;
    std::exception_ptr error = {};
  };

  /// The state of one thread: its slots, the free ones among them, and its queue of deferred tasks.
  struct Worker {
    std::list<Slot> slots;
    std::vector<Slot*> idle;
    std::list<Deferred*> deferred;
    Condition wake;
  };

  Worker& consumer() { return workers_.front(); }

  bool can_claim(const Worker& worker) const LADLE_REQUIRES(mutex_) {
    if (exhausted_ || (worker.idle.empty() && worker.slots.size() == most_slots_)) return false;
    const bool is_consumer = &worker == &workers_.front();
    if (claimers_ == Claimers::consumer || threads_.empty()) return is_consumer;
    if (claimers_ == Claimers::one_other) return &worker == &workers_[1];
    return !is_consumer || !only_consumes_;
  }

  static void release(Slot& slot) {
    assert(slot.holders > 0);
    if (--slot.holders > 0) return;
    Worker& worker = *slot.worker;
    worker.idle.push_back(&slot);
    // Waking a thread costs as much as a short task, so wait until half of its slots are free.
    if (2 * worker.idle.size() >= worker.slots.size()) worker.wake.notify_one();
  }

  /// Starts threads until `count` are running, not counting the consumer. If the system refuses a
  /// thread, the threads that did start do all the work.
  void start_threads(size_t count) LADLE_REQUIRES(mutex_) {
    while (threads_.size() < std::min(count, workers_.size() - 1)) {
      Worker& worker = workers_[threads_.size() + 1];
      ThreadPool::Handle thread = pool_.try_start([this, &worker] { serve(worker); });
      if (!thread) return;
      threads_.push_back(std::move(thread));
    }
  }

  /// Picks the worker for a deferred task, round-robin among the threads that claim no tasks.
  /// Returns the consumer if no such thread is running.
  Worker& next_helper() LADLE_REQUIRES(mutex_) {
    if (handed_out_ > 1 && !std::exchange(has_called_helpers_, true))
      start_threads(workers_.size());
    const size_t first = claimers_ == Claimers::one_other ? 2 : 1;
    if (threads_.size() < first) return consumer();
    return workers_[first + helpers_turn_++ % (threads_.size() + 1 - first)];
  }

  void serve(Worker& worker) {
    const Lock lock(mutex_);
    while (!is_stopping_) {
      if (!take_a_step(worker)) worker.wake.wait(mutex_);
    }
  }

  /// Runs one of the worker's deferred tasks, or else claims and runs a new task. Returns false if
  /// the worker has nothing to do.
  bool take_a_step(Worker& worker) LADLE_REQUIRES(mutex_) {
    if (!worker.deferred.empty()) {
      run_deferred(worker);
    } else if (can_claim(worker)) {
      run_task(worker);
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

  void run_task(Worker& worker) LADLE_REQUIRES(mutex_) {
    if (worker.idle.empty()) worker.idle.push_back(&worker.slots.emplace_back());
    Slot& slot = *worker.idle.back();
    worker.idle.pop_back();
    slot.worker = &worker;
    slot.finished = false;
    slot.holders = 1;
    {
      const Unlock unlock(mutex_);
      if (claim_in_order(slot) && !slot.error) slot.error = error_of([&] { work_(slot.task); });
    }
    slot.finished = true;
    if (order_.empty() || order_.front() == &slot) consumer().wake.notify_one();
  }

  /// Claims a task into `slot`, and appends the slot to `order_`. A claim that throws is appended
  /// too, with its error. Returns false if there are no more tasks.
  bool claim_in_order(Slot& slot) {
    const Lock turn(claim_mutex_);
    if (claims_ended_) return false;
    bool placed = true;
    slot.error = error_of([&] { placed = claim_(slot.task); });
    claims_ended_ = !placed || slot.error;
    const Lock lock(mutex_);
    if (placed) order_.push_back(&slot);
    exhausted_ = claims_ended_;
    // Threads start only at the second task, so a job with a single task never pays for one.
    if (!exhausted_ && ++claims_ == 2 && claimers_ == Claimers::all) start_threads(workers_.size());
    return placed;
  }

  void run_deferred(Worker& worker) LADLE_REQUIRES(mutex_) {
    Deferred& deferred = *worker.deferred.front();
    worker.deferred.pop_front();
    {
      const Unlock unlock(mutex_);
      deferred.error = error_of(deferred.work);
    }
    deferred.finished = true;
    if (&deferred == &deferred_.front()) consumer().wake.notify_one();
  }

  /// Runs the callbacks of the finished deferred tasks, in order, up to the first unfinished task.
  void run_due_callbacks() LADLE_REQUIRES(mutex_) {
    while (!deferred_.empty() && deferred_.front().finished) {
      const Deferred due = std::move(deferred_.front());
      deferred_.pop_front();
      Slot* const previous = std::exchange(current_, due.slot);
      {
        const Unlock unlock(mutex_);
        if (due.error) std::rethrow_exception(due.error);
        due.on_done();
      }
      current_ = previous;
      if (due.slot != nullptr) release(*due.slot);
    }
  }

  void wait_for_deferred() LADLE_REQUIRES(mutex_) {
    for (run_due_callbacks(); !deferred_.empty(); run_due_callbacks()) {
      consumer().deferred.empty() ? consumer().wake.wait(mutex_) : run_deferred(consumer());
    }
  }

  ThreadPool& pool_;
  std::function<bool(Task&)> claim_;
  std::function<void(Task&)> work_;
  Claimers claimers_;
  bool only_consumes_;
  /// The limit on slots for each thread that claims tasks.
  size_t most_slots_;
  std::vector<Worker> workers_;  // The first worker is the consumer.

  Mutex claim_mutex_;  // Lock this before mutex_.
  bool claims_ended_ LADLE_GUARDED_BY(claim_mutex_) = false;

  Mutex mutex_;
  /// The claimed tasks that `next` has not returned yet, in the order of their claims.
  std::list<Slot*> order_ LADLE_GUARDED_BY(mutex_);
  /// The deferred tasks whose callbacks have not run yet, in the order in which they were deferred.
  std::list<Deferred> deferred_ LADLE_GUARDED_BY(mutex_);
  Slot* current_ LADLE_GUARDED_BY(mutex_) = nullptr;
  size_t claims_ LADLE_GUARDED_BY(mutex_) = 0;
  size_t handed_out_ LADLE_GUARDED_BY(mutex_) = 0;
  size_t helpers_turn_ LADLE_GUARDED_BY(mutex_) = 0;
  bool has_called_helpers_ LADLE_GUARDED_BY(mutex_) = false;
  bool exhausted_ LADLE_GUARDED_BY(mutex_) = false;
  bool is_stopping_ LADLE_GUARDED_BY(mutex_) = false;

  /// Declared last, so that the threads are done before the other members are destroyed.
  std::vector<ThreadPool::Handle> threads_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
