#pragma once

#include <cassert>
#include <vector>

#include "base/mutex.hpp"
#include "storage/scheduler.hpp"

namespace ladle::parquet {

/// Limits the memory of the pages that are being read and decoded at one time, and provides
/// reusable buffers for them. A reservation that exceeds the limit by itself is granted when no
/// other is held. Thread-safe.
class PageMemory {
 public:
  class Reservation {
   public:
    /// Waits until `bytes` are free. The holder of a reservation must not wait for a later
    /// reservation.
    Reservation(PageMemory& memory, uint64_t bytes) : memory_(memory), bytes_(bytes) {
      const Lock lock(memory.mutex_);
      while (memory.reserved_ > 0 && memory.reserved_ + bytes > memory.limit_)
        memory.returned_.wait(memory.mutex_);
      memory.reserved_ += bytes;
      if (memory.idle_.empty()) return;
      batch = std::move(memory.idle_.back());
      memory.idle_.pop_back();
    }
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;

    ~Reservation() {
      constexpr size_t kLargestKept = 2 * kMiB;
      if (batch.buffer.size() > kLargestKept) batch = {};
      const Lock lock(memory_.mutex_);
      assert(memory_.reserved_ >= bytes_);
      memory_.reserved_ -= bytes_;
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
  Mutex mutex_;
  Condition returned_;
  uint64_t reserved_ LADLE_GUARDED_BY(mutex_) = 0;
  std::vector<ReadBatch> idle_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle::parquet
