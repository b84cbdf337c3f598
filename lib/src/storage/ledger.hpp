#pragma once

#include <atomic>

#include "base/units.hpp"
#include "ladle/report.hpp"

namespace ladle {

/// Counts transfers of one kind. Thread-safe.
class Meter {
 public:
  explicit Meter(uint64_t block_size) : block_size_(block_size) {}

  /// Records a request that moved `size` bytes at `offset`.
  void record(uint64_t offset, uint64_t size) {
    if (size > 0) add(divide_up(offset + size, block_size_) - offset / block_size_, size);
  }

  /// Records a request that continues the previous one. A block that both touch is counted once.
  void record_sequel(uint64_t offset, uint64_t size) {
    if (size > 0) add(divide_up(offset + size, block_size_) - divide_up(offset, block_size_), size);
  }

  IoCount total() const { return {blocks_, bytes_, requests_}; }

 private:
  void add(uint64_t blocks, uint64_t bytes) {
    blocks_.fetch_add(blocks, std::memory_order_relaxed);
    bytes_.fetch_add(bytes, std::memory_order_relaxed);
    requests_.fetch_add(1, std::memory_order_relaxed);
  }

  uint64_t block_size_;
  std::atomic<uint64_t> blocks_ = 0;
  std::atomic<uint64_t> bytes_ = 0;
  std::atomic<uint64_t> requests_ = 0;
};

/// See RemoteReport.
struct RemoteMeter {
  std::atomic<uint64_t> requests = 0;
  std::atomic<uint64_t> bytes = 0;
  std::atomic<uint64_t> retries = 0;
  /// The value of `bytes` when a reader last had to wait for the network.
  std::atomic<uint64_t> bytes_at_last_wait = 0;
};

/// The I/O counters of one job. IoReport says what each meter counts.
struct Ledger {
  explicit Ledger(uint64_t block_size)
      : fetch(block_size),
        scan(block_size),
        index(block_size),
        scratch(block_size),
        head(block_size) {}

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
