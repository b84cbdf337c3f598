#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <csignal>
#include <exception>
#include <system_error>
#include <utility>

#include "ladle/error.hpp"

namespace ladle {

ThreadPool::Handle ThreadPool::start(std::function<void()> work) {
  Lock lock(mutex_);
  if (idle_ == 0) {
    try {
      threads_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
    } catch (const std::system_error& error) {
      throw IoError("cannot start a thread: " + error.code().message() + "; raise ulimit -u",
                    error.code());
    }
    ++idle_;
  }
  Handle handle(posted_.emplace_back(Work{std::move(work), {}}).done.get_future());
  --idle_;
  lock.unlock();
  work_posted_.notify_one();
  return handle;
}

ThreadPool::Handle ThreadPool::try_start(std::function<void()> work) {
  try {
    return start(std::move(work));
  } catch (const IoError&) {
    return {};
  }
}

void ThreadPool::retire_threads() {
  threads_.clear();
  const Lock lock(mutex_);
  assert(posted_.empty());
  idle_ = 0;
}

void ThreadPool::serve(const std::stop_token& stop) {
  // An idle thread blocks all signals. The job's own thread can then delay signals by blocking them
  // while it commits its outputs.
  sigset_t when_idle;
  sigset_t when_working;
  sigfillset(&when_idle);
  pthread_sigmask(SIG_SETMASK, &when_idle, &when_working);

  const Lock lock(mutex_);
  while (work_posted_.wait(mutex_, stop,
                           [this]() LADLE_REQUIRES(mutex_) { return !posted_.empty(); })) {
    Work work = std::move(posted_.front());
    posted_.pop_front();
    std::exception_ptr error;
    {
      const Unlock unlock(mutex_);
      pthread_sigmask(SIG_SETMASK, &when_working, nullptr);
      try {
        std::exchange(work.run, nullptr)();
      } catch (...) {
        error = std::current_exception();
      }
      pthread_sigmask(SIG_SETMASK, &when_idle, nullptr);
    }
    // Count this thread as idle before reporting the end, so that the caller's next `start` reuses
    // it.
    ++idle_;
    if (error) {
      work.done.set_exception(std::move(error));
    } else {
      work.done.set_value();
    }
  }
}

void ThreadPool::for_each(unsigned threads, size_t tasks, const std::function<void(size_t)>& task,
                          const std::function<void()>& on_wait) {
  std::atomic<size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr error;
  const auto run_tasks = [&] {
    try {
      for (size_t index = next++; index < tasks && !failed; index = next++) task(index);
    } catch (...) {
      if (!failed.exchange(true)) error = std::current_exception();
    }
  };
  {
    std::deque<Handle> helpers;
    while (helpers.size() + 1 < std::min<size_t>(threads, tasks)) {
      if (!helpers.emplace_back(try_start(run_tasks))) break;
    }
    run_tasks();
    for (const Handle& helper : helpers) {
      while (on_wait && helper && !helper.ends_within(std::chrono::milliseconds(50))) on_wait();
    }
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace ladle
