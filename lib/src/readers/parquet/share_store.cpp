#include "readers/parquet/share_store.hpp"

#include <algorithm>
#include <utility>

namespace ladle::parquet {

ShareStore::Block::Block(ShareStore& store, std::string_view bytes, size_t rows)
    : store_(store), rows_(rows), size_(bytes.size()) {
  Room& room = store.room_;
  if (room.used.fetch_add(size_) + size_ > room.limit) {
    room.used -= size_;
    offset_ = store.spill(bytes);
    return;
  }
  held_ = std::make_unique_for_overwrite<char[]>(size_);
  bytes.copy(held_.get(), size_);
}

ShareStore::Block::~Block() {
  if (held_) store_.room_.used -= size_;
}

std::string_view ShareStore::Block::bytes(std::string& loaded) const {
  if (held_) return {held_.get(), size_};
  loaded.resize(size_);
  store_.scratch_.read_at(offset_, loaded, store_.context_.ledger().scratch);
  return loaded;
}

uint64_t ShareStore::spill(std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  if (!scratch_.is_open()) scratch_ = context_.create_scratch();
  scratch_.write_at(spilled_, bytes, context_.ledger().scratch);
  return std::exchange(spilled_, spilled_ + bytes.size());
}

void BlockMaker::finish() {
  if (rows_ == 0) return;
  const std::string_view bytes(bytes_.data(), std::exchange(used_, 0));
  blocks_.push_back(std::make_shared<ShareStore::Block>(store_, bytes, std::exchange(rows_, 0)));
}

void BlockMaker::make_room(size_t size) {
  finish();
  bytes_.resize(std::max(block_bytes_, size));
}

}  // namespace ladle::parquet
