#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <vector>

#include "base/mutex.hpp"
#include "base/units.hpp"
#include "ladle/options.hpp"
#include "ladle/report.hpp"

namespace ladle {

/// Tells listeners of each request. Thread-safe, once the listeners have been added.
class RequestFeed {
 public:
  using Listener = std::function<void(const Request&)>;

  void add(Listener listener) {
    if (listener) listeners_.push_back(std::move(listener));
  }

  void announce(Request request) {
    if (listeners_.empty()) return;
    const Lock lock(mutex_);
    request.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    for (const Listener& listener : listeners_) listener(request);
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
  Mutex mutex_;
  std::vector<Listener> listeners_;
};

/// Counts transfers of one kind. Thread-safe.
class Meter {
 public:
  Meter(std::string_view account, uint64_t block_size, RequestFeed& feed)
      : account_(account), block_size_(block_size), feed_(feed) {}

  /// Records a request that moved `size` bytes at `offset` of the file with that name.
  void record(std::string_view file, uint64_t offset, uint64_t size) {
    add(file, offset, size, offset / block_size_);
  }

  /// Records a request that continues the previous one. A block that both touch is counted once.
  void record_sequel(std::string_view file, uint64_t offset, uint64_t size) {
    add(file, offset, size, divide_up(offset, block_size_));
  }

  /// Adds what another process has counted.
  void add(const IoCount& count) {
    blocks_ += count.blocks;
    bytes_ += count.bytes;
    requests_ += count.requests;
  }

  IoCount total() const { return {blocks_, bytes_, requests_}; }

 private:
  void add(std::string_view file, uint64_t offset, uint64_t bytes, uint64_t first_block) {
    if (bytes == 0) return;
    feed_.announce({0, account_, file, offset, bytes});
    blocks_.fetch_add(divide_up(offset + bytes, block_size_) - first_block,
                      std::memory_order_relaxed);
    bytes_.fetch_add(bytes, std::memory_order_relaxed);
    requests_.fetch_add(1, std::memory_order_relaxed);
  }

  std::string_view account_;
  uint64_t block_size_;
  RequestFeed& feed_;
  std::atomic<uint64_t> blocks_ = 0;
  std::atomic<uint64_t> bytes_ = 0;
  std::atomic<uint64_t> requests_ = 0;
};

/// See RemoteReport.
struct RemoteMeter {
  std::atomic<uint64_t> requests = 0;
  std::atomic<uint64_t> bytes = 0;
  std::atomic<uint64_t> retries = 0;
  std::atomic<uint64_t> sent_bytes = 0;
  /// The value of `bytes` when a reader last had to wait for the network.
  std::atomic<uint64_t> bytes_at_last_wait = 0;
};

/// The I/O counters of one job. IoReport says what each meter counts.
struct Ledger {
  explicit Ledger(uint64_t block_size)
      : fetch("fetch", block_size, feed),
        scan("scan", block_size, feed),
        index("index", block_size, feed),
        scratch("scratch", block_size, feed),
        head("head", block_size, feed) {}

  RequestFeed feed;
  Meter fetch;
  Meter scan;
  Meter index;
  Meter scratch;
  Meter head;
  RemoteMeter remote;
  std::atomic<uint64_t> needed_blocks = 0;
  std::atomic<uint64_t> backward_seeks = 0;
  std::atomic<uint64_t> decoded_bytes = 0;
};

}  // namespace ladle
