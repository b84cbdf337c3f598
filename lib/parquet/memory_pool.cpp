// Arrow takes a new buffer for every page. Its default pool keeps more of what is freed than the
// memory bound can afford, and malloc hands large blocks back to the kernel, which must then fault
// them in again. So each thread keeps its last few.

#include <arrow/memory_pool.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "translate.hpp"

namespace ladle::parquet {
namespace {

constexpr size_t kAlignment = 64;
constexpr size_t kSmallestKept = 64 * kKiB;
constexpr size_t kMostKeptBytes = 3 * kMiB;

/// There are four sizes to each doubling, so that pages of about one size can share a block.
size_t capacity_for(std::int64_t wanted) {
  const size_t size = std::max(static_cast<size_t>(wanted), kAlignment);
  const bool may_be_kept = size >= kSmallestKept && size <= kMostKeptBytes;
  return round_up(size, may_be_kept ? std::bit_floor(size) / 4 : kAlignment);
}

class SpareBlocks {
 public:
  SpareBlocks() = default;
  SpareBlocks(const SpareBlocks&) = delete;
  SpareBlocks& operator=(const SpareBlocks&) = delete;
  ~SpareBlocks() {
    for (const auto block : blocks_) std::free(block.data());
  }

  uint8_t* take(size_t capacity) {
    const auto found = std::ranges::find(blocks_, capacity, &std::span<uint8_t>::size);
    if (found == blocks_.end())
      return static_cast<uint8_t*>(std::aligned_alloc(kAlignment, capacity));
    return remove(found);
  }

  void keep(uint8_t* block, size_t capacity) {
    if (capacity < kSmallestKept || capacity > kMostKeptBytes) return std::free(block);
    while (bytes_ + capacity > kMostKeptBytes) std::free(remove(blocks_.begin()));
    blocks_.emplace_back(block, capacity);
    bytes_ += capacity;
  }

 private:
  using Blocks = std::vector<std::span<uint8_t>>;

  uint8_t* remove(Blocks::iterator block) {
    uint8_t* const data = block->data();
    bytes_ -= block->size();
    blocks_.erase(block);
    return data;
  }

  Blocks blocks_;  // The oldest first.
  size_t bytes_ = 0;
};

thread_local SpareBlocks spare_blocks;

class RecyclingPool final : public arrow::MemoryPool {
 public:
  arrow::Status Allocate(std::int64_t size, std::int64_t alignment, uint8_t** out) override {
    if (size < 0 || alignment > std::int64_t{kAlignment}) {
      return arrow::Status::Invalid("a buffer has an impossible size");
    }
    *out = spare_blocks.take(capacity_for(size));
    return *out != nullptr ? arrow::Status::OK() : arrow::Status::OutOfMemory("out of memory");
  }

  arrow::Status Reallocate(std::int64_t old_size, std::int64_t size, std::int64_t alignment,
                           uint8_t** block) override {
    if (size >= 0 && capacity_for(size) == capacity_for(old_size)) return arrow::Status::OK();
    uint8_t* moved = nullptr;
    ARROW_RETURN_NOT_OK(Allocate(size, alignment, &moved));
    std::memcpy(moved, *block, static_cast<size_t>(std::min(old_size, size)));
    Free(std::exchange(*block, moved), old_size, alignment);
    return arrow::Status::OK();
  }

  void Free(uint8_t* block, std::int64_t size, std::int64_t /*alignment*/) override {
    spare_blocks.keep(block, capacity_for(size));
  }

  // It keeps no statistics, which nothing here reads.
  std::int64_t bytes_allocated() const override { return 0; }
  std::int64_t total_bytes_allocated() const override { return 0; }
  std::int64_t num_allocations() const override { return 0; }
  std::string backend_name() const override { return "ladle"; }
};

}  // namespace

arrow::MemoryPool* memory_pool() {
  static RecyclingPool pool;
  return &pool;
}

}  // namespace ladle::parquet
