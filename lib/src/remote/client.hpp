#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "base/mutex.hpp"
#include "base/thread_pool.hpp"
#include "remote/transfer.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// Carries out a job's transfers on one thread, in the order in which they come, with up to so many
/// in flight. One that backs off keeps its place, so a busy server gets fewer. Thread-safe.
class Client {
 public:
  /// An attempt that gets no byte for `timeout` has failed.
  Client(unsigned connections, Clock::duration timeout, ThreadPool& pool, RemoteMeter& meter);
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() { disconnect(); }

  template <class Kind, class... Arguments>
  Pending<Kind> start(Arguments&&... arguments) {
    auto transfer = std::make_shared<Kind>(std::forward<Arguments>(arguments)...);
    submit(transfer);
    return Pending<Kind>(std::move(transfer));
  }

  /// Makes the thread look at its transfers.
  void wake();

  /// As measured so far, or else as is usual for an object store.
  Link link() const;

  /// Fails all transfers, and gives up the thread and the connections until the next one. No other
  /// call may be under way.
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
  /// While some large body was arriving.
  double bulk_seconds_ LADLE_GUARDED_BY(mutex_) = 0;
  uint64_t bulk_bytes_ LADLE_GUARDED_BY(mutex_) = 0;
  CURLM* multi_ = nullptr;
  std::optional<ThreadPool::Handle> thread_;
};

}  // namespace ladle::remote
