#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/memory_room.hpp"
#include "formats/parquet/row.hpp"
#include "storage/context.hpp"

namespace ladle::parquet {

/// The slots of one leaf for a few consecutive wanted rows, in memory. See row.hpp.
struct ShareBlock {
  std::shared_ptr<const char[]> owner;
  std::string_view slots;
  size_t rows = 0;
};

/// Where the shares of a row group wait until its last leaf is read: in memory as far as there is
/// room, and else in a scratch file. Thread-safe.
class ShareStore {
 public:
  /// Blocks that are stored together. Each follows its head, so that a bundle in scratch takes the
  /// same few bytes of memory however many it has.
  class Bundle {
   public:
    struct Head {
      size_t size = 0;
      size_t rows = 0;
    };

    /// `bytes` end with an empty head. The store must outlive it.
    Bundle(ShareStore& store, std::string_view bytes, uint64_t rows);

    /// Those that it began with.
    uint64_t rows() const { return rows_; }
    bool is_used_up() const { return next_.rows == 0; }
    const Head& next_block() const { return next_; }
    ShareBlock take_block();

   private:
    ShareStore* store_;
    uint64_t rows_;
    /// Null if it is in scratch.
    std::shared_ptr<const char[]> held_;
    Head next_;
    /// Of the next block's slots, in either place.
    uint64_t offset_ = sizeof(Head);
  };

  /// The stores of one pass share `room`, which must outlive their blocks.
  ShareStore(MemoryRoom& room, Context& context) : room_(room), context_(context) {}

 private:
  /// A copy, or null if there is no room.
  std::shared_ptr<const char[]> try_hold(std::string_view bytes);
  /// Returns where they are.
  uint64_t spill(std::string_view bytes);
  std::shared_ptr<const char[]> load(uint64_t offset, size_t size) const;

  MemoryRoom& room_;
  Context& context_;
  std::mutex mutex_;
  File scratch_;
  uint64_t spilled_ = 0;
};

using Bundles = std::vector<ShareStore::Bundle>;

/// Makes bundles, with blocks of about one size, from shares.
class BundleMaker {
 public:
  BundleMaker(ShareStore& store, size_t block_bytes, Bundles& bundles)
      : store_(store), block_bytes_(block_bytes), bundles_(bundles) {}

  /// Room for the next share, which the caller must fill.
  char* add(size_t size) {
    if (used_ + kLongestVarint + size > bytes_.size()) begin_block(kLongestVarint + size);
    char* const share = put_varint(share_mark(size), bytes_.data() + used_);
    used_ = static_cast<size_t>(share - bytes_.data()) + size;
    ++block_rows_;
    return share;
  }

  void add(std::string_view share) { share.copy(add(share.size()), share.size()); }

  void finish();

 private:
  using Head = ShareStore::Bundle::Head;

  void begin_block(size_t least_size);
  void end_block();

  ShareStore& store_;
  size_t block_bytes_;
  Bundles& bundles_;
  /// The open bundle, up to where its open block must end.
  std::string bytes_;
  size_t used_ = 0;
  size_t block_start_ = 0;
  size_t block_rows_ = 0;
  uint64_t bundle_rows_ = 0;
};

}  // namespace ladle::parquet
