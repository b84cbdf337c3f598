#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "base/mutex.hpp"
#include "base/thread_pool.hpp"
#include "remote/transfer.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// Runs a job's transfers on one thread, in the order of their submission, with up to `connections`
/// in flight. A transfer that is waiting to retry keeps its slot, so a busy server gets fewer
/// requests. Thread-safe.
class Client {
 public:
  /// An attempt fails if it receives less than 4 KiB within `timeout`.
  Client(unsigned connections, Clock::duration timeout, ThreadPool& pool, RemoteMeter& meter);
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): curl() throws only until libcurl is loaded.
  ~Client() { disconnect(); }

  template <class Kind, class... Arguments>
  Pending<Kind> start(Arguments&&... arguments) {
    auto transfer = std::make_shared<Kind>(std::forward<Arguments>(arguments)...);
    submit(transfer);
    return Pending<Kind>(std::move(transfer));
  }

  /// Wakes the client's thread, so that it checks its transfers.
  void wake();

  /// Returns the measured latency and bandwidth. Until they are measured, it returns typical values
  /// for an object store.
  Link link() const;

  /// Fails all transfers, and releases the thread and the connections until the next transfer
  /// starts. No other call may be in progress.
  void disconnect();

 private:
  class Loop;

  void submit(std::shared_ptr<Transfer> transfer);

  const unsigned connections_;
  const Clock::duration timeout_;
  ThreadPool& pool_;
  RemoteMeter& meter_;

  mutable Mutex mutex_;
  std::deque<std::shared_ptr<Transfer>> queued_ LADLE_GUARDED_BY(mutex_);
  bool is_stopping_ LADLE_GUARDED_BY(mutex_) = false;
  std::optional<double> least_latency_ LADLE_GUARDED_BY(mutex_);
  /// The time during which a large body was arriving, and the bytes that arrived in that time.
  double bulk_seconds_ LADLE_GUARDED_BY(mutex_) = 0;
  uint64_t bulk_bytes_ LADLE_GUARDED_BY(mutex_) = 0;
  CURLM* multi_ = nullptr;
  std::optional<ThreadPool::Handle> thread_;
};

}  // namespace ladle::remote
