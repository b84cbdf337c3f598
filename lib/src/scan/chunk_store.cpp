#include "scan/chunk_store.hpp"

#include <algorithm>

#include "base/machine.hpp"
#include "ladle/error.hpp"

namespace ladle {

std::optional<uint64_t> ChunkStore::store(const Chunk& chunk) {
  if (has_failed_) return std::nullopt;
  try {
    if (!file_.is_open()) {
      file_ = resources_.create_scratch();
      place_bytes_ = chunk.bytes.size();
      limit_ = std::min(file_.free_space().value_or(0) / 8, allowed_memory() / 2) / stores_;
    }
    const std::optional<uint64_t> offset = take_place(chunk.lookahead_end);
    if (offset) {
      file_.write_at(*offset, chunk.view(0, chunk.lookahead_end), resources_.ledger().scratch);
    }
    return offset;
  } catch (const IoError&) {
    has_failed_ = true;
    return std::nullopt;
  }
}

std::optional<uint64_t> ChunkStore::take_place(size_t size) {
  if (size > place_bytes_) return std::nullopt;
  const Lock lock(mutex_);
  if (!released_.empty()) {
    const uint64_t offset = released_.back();
    released_.pop_back();
    return offset;
  }
  if (end_ + place_bytes_ > limit_) return std::nullopt;
  return std::exchange(end_, end_ + place_bytes_);
}

void ChunkStore::load(uint64_t offset, Chunk& chunk) const {
  file_.read_at(offset, {chunk.bytes.data(), chunk.lookahead_end}, resources_.ledger().scratch);
}

void ChunkStore::release(uint64_t offset) {
  const Lock lock(mutex_);
  released_.push_back(offset);
}

}  // namespace ladle
