// Arrow allocates a new buffer for every page. Arrow's default pool retains more freed memory than
// ladle's memory bound allows. malloc returns large blocks to the kernel, which must then fault
// them in again. So this pool lets each thread cache the last few blocks that it freed.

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

/// The header before an allocation. It stores the capacity, because a block may be reused for a
/// smaller request.
struct Block {
  static Block* make(size_t size) {
    // Round up to one of four sizes per doubling, so that a slightly larger page seldom needs a new
    // block.
    const bool may_be_kept = size >= kSmallestKept && size <= kMostKeptBytes;
    const size_t capacity = round_up(size, may_be_kept ? std::bit_floor(size) / 4 : kAlignment);
    void* const memory = std::aligned_alloc(kAlignment, sizeof(Block) + capacity);
    return memory != nullptr ? new (memory) Block{capacity} : nullptr;
  }
  static Block* of(uint8_t* data) { return reinterpret_cast<Block*>(data) - 1; }
  uint8_t* data() { return reinterpret_cast<uint8_t*>(this + 1); }

  alignas(kAlignment) size_t capacity;
};

class SpareBlocks {
 public:
  SpareBlocks() = default;
  SpareBlocks(const SpareBlocks&) = delete;
  SpareBlocks& operator=(const SpareBlocks&) = delete;
  ~SpareBlocks() { std::ranges::for_each(blocks_, std::free); }

  /// Returns null if the allocation fails.
  Block* take(size_t size) {
    const auto fits = [size](const Block* block) {
      return size <= block->capacity && block->capacity <= 3 * size;
    };
    const auto found = std::ranges::find_if(blocks_, fits);
    return found != blocks_.end() ? remove(found) : Block::make(size);
  }

  void keep(Block* block) {
    if (block->capacity < kSmallestKept || block->capacity > kMostKeptBytes)
      return std::free(block);
    while (bytes_ + block->capacity > kMostKeptBytes) std::free(remove(blocks_.begin()));
    blocks_.push_back(block);
    bytes_ += block->capacity;
  }

 private:
  Block* remove(std::vector<Block*>::iterator place) {
    Block* const block = *place;
    bytes_ -= block->capacity;
    blocks_.erase(place);
    return block;
  }

  std::vector<Block*> blocks_;  // The oldest first.
  size_t bytes_ = 0;
};

thread_local SpareBlocks spare_blocks;

class RecyclingPool final : public arrow::MemoryPool {
 public:
  arrow::Status Allocate(std::int64_t size, std::int64_t alignment, uint8_t** out) override {
    if (size < 0 || alignment > std::int64_t{kAlignment}) {
      return arrow::Status::Invalid("a buffer has an impossible size");
    }
    Block* const block = spare_blocks.take(static_cast<size_t>(size));
    // An error status would be reported as a damaged file.
    if (block == nullptr) throw std::bad_alloc();
    *out = block->data();
    return arrow::Status::OK();
  }

  arrow::Status Reallocate(std::int64_t old_size, std::int64_t size, std::int64_t alignment,
                           uint8_t** block) override {
    if (static_cast<size_t>(size) <= Block::of(*block)->capacity) return arrow::Status::OK();
    uint8_t* moved = nullptr;
    ARROW_RETURN_NOT_OK(Allocate(size, alignment, &moved));
    std::memcpy(moved, *block, static_cast<size_t>(std::min(old_size, size)));
    Free(std::exchange(*block, moved), old_size, alignment);
    return arrow::Status::OK();
  }

  void Free(uint8_t* block, std::int64_t /*size*/, std::int64_t /*alignment*/) override {
    spare_blocks.keep(Block::of(block));
  }

  // The pool keeps no statistics, because nothing here reads them.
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
