#pragma once

#include <atomic>
#include <utility>

#include "base/units.hpp"

namespace ladle {

/// Memory for things that are nice to hold, and can be done without. Thread-safe.
class MemoryRoom {
 public:
  /// Gives its bytes back when it ends. The room must outlive it.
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
    friend MemoryRoom;
    Lease(MemoryRoom& room, uint64_t bytes) : room_(&room), bytes_(bytes) {}

    MemoryRoom* room_ = nullptr;
    uint64_t bytes_ = 0;
  };

  explicit MemoryRoom(uint64_t limit) : limit_(limit) {}

  uint64_t limit() const { return limit_; }
  uint64_t used() const { return used_; }

  /// Empty if that much is not free.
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
