#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/memory_quota.hpp"
#include "base/mutex.hpp"
#include "parquet/row.hpp"
#include "storage/resources.hpp"

namespace ladle::parquet {

/// The slots of one leaf for a few consecutive wanted rows, in memory. See row.hpp.
struct SliceBlock {
  std::shared_ptr<const char[]> owner;
  std::string_view slots;
  size_t rows = 0;
};

/// Holds the slices of a row group until its last leaf is read. They stay in memory while there is
/// room, and otherwise go to a scratch file. Thread-safe.
class SliceStore {
 public:
  /// Blocks that are stored together. Each block is preceded by its Head, so a bundle in the
  /// scratch file needs only a few bytes of memory, however many blocks it has.
  class Bundle {
   public:
    struct Head {
      size_t size = 0;
      size_t rows = 0;
    };

    /// `bytes` must end with an empty Head. The store must outlive the bundle.
    Bundle(SliceStore& store, std::string_view bytes, uint64_t rows);

    /// The total number of rows, including those already taken.
    uint64_t rows() const { return rows_; }
    bool is_used_up() const { return next_.rows == 0; }
    const Head& next_block() const { return next_; }
    SliceBlock take_block();

   private:
    SliceStore* store_;
    uint64_t rows_;
    /// Null if the bundle is in the scratch file.
    std::shared_ptr<const char[]> held_;
    Head next_;
    /// The offset of the next block's slots, in `held_` or in the scratch file.
    uint64_t offset_ = sizeof(Head);
  };

  /// The stores of one pass share `room`, which must outlive their blocks.
  SliceStore(MemoryQuota& room, const Resources& resources) : room_(room), resources_(resources) {}

 private:
  /// Returns a copy of `bytes` in memory, or null if there is no room.
  std::shared_ptr<const char[]> try_hold(std::string_view bytes);
  /// Appends `bytes` to the scratch file, and returns their offset.
  uint64_t spill(std::string_view bytes);
  std::shared_ptr<const char[]> load(uint64_t offset, size_t size) const;

  MemoryQuota& room_;
  const Resources& resources_;
  Mutex mutex_;
  File scratch_;
  uint64_t spilled_ LADLE_GUARDED_BY(mutex_) = 0;
};

using Bundles = std::vector<SliceStore::Bundle>;

/// Packs slices into blocks of about equal size, and those blocks into bundles.
class BundleMaker {
 public:
  BundleMaker(SliceStore& store, size_t block_bytes, Bundles& bundles)
      : store_(store), block_bytes_(block_bytes), bundles_(bundles) {}

  /// Returns room for the next slice, which the caller must fill.
  char* add(size_t size) {
    if (used_ + kLongestVarint + size > bytes_.size()) begin_block(kLongestVarint + size);
    char* const slice = put_varint(slice_mark(size), bytes_.data() + used_);
    used_ = static_cast<size_t>(slice - bytes_.data()) + size;
    ++block_rows_;
    return slice;
  }

  void add(std::string_view slice) { slice.copy(add(slice.size()), slice.size()); }

  void finish();

 private:
  using Head = SliceStore::Bundle::Head;

  void begin_block(size_t least_size);
  void end_block();

  SliceStore& store_;
  size_t block_bytes_;
  Bundles& bundles_;
  /// The bundle that is being built. Its size marks where the current block must end.
  std::string bytes_;
  size_t used_ = 0;
  size_t block_start_ = 0;
  size_t block_rows_ = 0;
  uint64_t bundle_rows_ = 0;
};

}  // namespace ladle::parquet
