#include "parquet/read/slice_store.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace ladle::parquet {

SliceStore::Bundle::Bundle(SliceStore& store, std::string_view bytes, uint64_t rows)
    : store_(&store), rows_(rows), held_(store.try_hold(bytes)) {
  std::memcpy(&next_, bytes.data(), sizeof next_);
  if (!held_) offset_ += store.spill(bytes);
}

SliceBlock SliceStore::Bundle::take_block() {
  const size_t with_next_head = next_.size + sizeof(Head);
  SliceBlock block{.owner = held_ ? held_ : store_->load(offset_, with_next_head),
                   .slots = {},
                   .rows = next_.rows};
  const char* const start = block.owner.get() + (held_ ? offset_ : 0);
  block.slots = {start, next_.size};
  std::memcpy(&next_, start + block.slots.size(), sizeof next_);
  offset_ += with_next_head;
  return block;
}

std::shared_ptr<const char[]> SliceStore::try_hold(std::string_view bytes) {
  struct Held {
    MemoryQuota::Lease lease;
    std::string bytes;
  };
  MemoryQuota::Lease lease = room_.try_take(bytes.size());
  if (!lease) return nullptr;
  const auto held = std::make_shared<Held>(Held{std::move(lease), std::string(bytes)});
  return {held, held->bytes.data()};
}

uint64_t SliceStore::spill(std::string_view bytes) {
  const Lock lock(mutex_);
  if (!scratch_.is_open()) scratch_ = resources_.create_scratch();
  scratch_.write_at(spilled_, bytes, resources_.ledger().scratch);
  return std::exchange(spilled_, spilled_ + bytes.size());
}

std::shared_ptr<const char[]> SliceStore::load(uint64_t offset, size_t size) const {
  auto bytes = std::make_unique_for_overwrite<char[]>(size);
  scratch_.read_at(offset, {bytes.get(), size}, resources_.ledger().scratch);
  return bytes;
}

void BundleMaker::finish() {
  end_block();
  if (bundle_rows_ == 0) return;
  bytes_.append(sizeof(Head), '\0');
  bundles_.emplace_back(store_, bytes_, std::exchange(bundle_rows_, 0));
  bytes_.clear();
  used_ = 0;
}

void BundleMaker::begin_block(size_t least_size) {
  constexpr size_t kBundleBytes = 256 * kKiB;
  used_ + least_size > kBundleBytes ? finish() : end_block();
  block_start_ = used_ += sizeof(Head);
  // Reserve room for the final Head too, so that appending it does not move a large slice.
  bytes_.reserve(used_ + least_size + sizeof(Head));
  bytes_.resize(used_ + std::max(block_bytes_, least_size));
}

void BundleMaker::end_block() {
  if (block_rows_ == 0) return;
  const Head head{used_ - block_start_, std::exchange(block_rows_, 0)};
  std::memcpy(bytes_.data() + block_start_ - sizeof head, &head, sizeof head);
  bundle_rows_ += head.rows;
  bytes_.resize(used_);
}

}  // namespace ladle::parquet
