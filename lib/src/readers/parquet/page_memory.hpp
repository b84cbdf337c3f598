#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <vector>

#include "storage/scheduler.hpp"

namespace ladle::parquet {

/// Limits the pages that are being read and decoded at one time, and lends the buffers for them.
/// Pages that exceed the limit by themselves get their turn alone. Thread-safe.
class PageMemory {
 public:
  class Loan {
   public:
    /// Waits until that much is free. Whoever holds a loan must not wait for a later one.
    Loan(PageMemory& memory, uint64_t bytes) : memory_(memory), bytes_(bytes) {
      std::unique_lock lock(memory.mutex_);
      memory.returned_.wait(
          lock, [&] { return memory.lent_ == 0 || memory.lent_ + bytes <= memory.limit_; });
      memory.lent_ += bytes;
      if (memory.idle_.empty()) return;
      batch = std::move(memory.idle_.back());
      memory.idle_.pop_back();
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

    ~Loan() {
      constexpr size_t kLargestKept = 2 * kMiB;
      if (batch.buffer.size() > kLargestKept) batch = {};
      const std::lock_guard lock(memory_.mutex_);
      memory_.lent_ -= bytes_;
      if (memory_.idle_.size() < memory_.idle_.capacity())
        memory_.idle_.push_back(std::move(batch));
      memory_.returned_.notify_all();
    }

    ReadBatch batch;

   private:
    PageMemory& memory_;
    uint64_t bytes_;
  };

  PageMemory(uint64_t limit, unsigned threads) : limit_(limit) { idle_.reserve(threads); }

 private:
  uint64_t limit_;
  std::mutex mutex_;
  std::condition_variable returned_;
  uint64_t lent_ = 0;
  std::vector<ReadBatch> idle_;
};

}  // namespace ladle::parquet
