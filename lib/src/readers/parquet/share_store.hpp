#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "formats/parquet/row.hpp"
#include "storage/context.hpp"

namespace ladle::parquet {

/// Where the shares of a row group wait until its last leaf is read: in memory as far as there is
/// room, and else in a scratch file. Thread-safe.
class ShareStore {
 public:
  /// What the stores of one pass have between them.
  struct Room {
    const uint64_t limit;
    std::atomic<uint64_t> used = 0;
  };

  /// The slots of one leaf for consecutive wanted rows. See row.hpp.
  class Block {
   public:
    Block(ShareStore& store, std::string_view bytes, size_t rows);
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    ~Block();

    size_t rows() const { return rows_; }
    size_t size() const { return size_; }
    /// They may lie in `loaded`.
    std::string_view bytes(std::string& loaded) const;

   private:
    ShareStore& store_;
    size_t rows_;
    size_t size_;
    std::unique_ptr<char[]> held_;
    uint64_t offset_ = 0;
  };
  using Blocks = std::vector<std::shared_ptr<const Block>>;

  /// It must outlive its blocks.
  ShareStore(Room& room, Context& context) : room_(room), context_(context) {}

 private:
  uint64_t spill(std::string_view bytes);

  Room& room_;
  Context& context_;
  std::mutex mutex_;
  File scratch_;
  uint64_t spilled_ = 0;
};

/// Makes blocks of about one size from shares.
class BlockMaker {
 public:
  BlockMaker(ShareStore& store, size_t block_bytes, ShareStore::Blocks& blocks)
      : store_(store), block_bytes_(block_bytes), blocks_(blocks) {}

  /// Room for the next share, which the caller must fill.
  char* add(size_t size) {
    if (used_ + kLongestVarint + size > bytes_.size()) make_room(kLongestVarint + size);
    char* const share = put_varint(share_mark(size), bytes_.data() + used_);
    used_ = static_cast<size_t>(share - bytes_.data()) + size;
    ++rows_;
    return share;
  }

  void add(std::string_view share) { share.copy(add(share.size()), share.size()); }

  void finish();

 private:
  void make_room(size_t size);

  ShareStore& store_;
  size_t block_bytes_;
  ShareStore::Blocks& blocks_;
  std::string bytes_;
  size_t used_ = 0;
  size_t rows_ = 0;
};

}  // namespace ladle::parquet
