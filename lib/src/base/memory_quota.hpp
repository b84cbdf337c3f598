#pragma once

#include <atomic>
#include <utility>

#include "base/units.hpp"

namespace ladle {

/// Limits the memory for optional data, such as caches and read-ahead. It only counts bytes, and
/// allocates nothing. Thread-safe.
class MemoryQuota {
 public:
  /// A reservation of bytes, which its destructor releases. The MemoryQuota must outlive it.
  class Lease {
   public:
    Lease() = default;
    Lease(Lease&& other) noexcept
        : room_(std::exchange(other.room_, nullptr)), bytes_(other.bytes_) {}
    Lease& operator=(Lease&& other) noexcept {
      std::swap(room_, other.room_);
      std::swap(bytes_, other.bytes_);
      return *this;
    }
    ~Lease() {
      if (room_ != nullptr) room_->used_ -= bytes_;
    }

    explicit operator bool() const { return room_ != nullptr; }

   private:
    friend MemoryQuota;
    Lease(MemoryQuota& room, uint64_t bytes) : room_(&room), bytes_(bytes) {}

    MemoryQuota* room_ = nullptr;
    uint64_t bytes_ = 0;
  };

  explicit MemoryQuota(uint64_t limit) : limit_(limit) {}

  uint64_t limit() const { return limit_; }
  uint64_t used() const { return used_; }

  /// Reserves `bytes`. Returns an empty lease if not enough memory is free.
  Lease try_take(uint64_t bytes) {
    if (used_.fetch_add(bytes) + bytes <= limit_) return {*this, bytes};
    used_ -= bytes;
    return {};
  }

 private:
  uint64_t limit_;
  std::atomic<uint64_t> used_ = 0;
};

}  // namespace ladle
