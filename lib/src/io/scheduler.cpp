#include "io/scheduler.hpp"

#include <algorithm>

#include "io/batch_reader.hpp"

namespace ladle {

Scheduler::Scheduler(uint64_t file_size, uint64_t block_size, uint64_t max_gap, Ledger& ledger)
    : file_size_(file_size), block_size_(block_size), max_gap_(max_gap), ledger_(ledger) {}

size_t Scheduler::batch_bytes(uint64_t block_size) {
  return std::max<size_t>(256 * kKiB, block_size);  // Stays in a core's second-level cache.
}

uint64_t Scheduler::default_max_gap(uint64_t block_size) {
  return 16 * kKiB / block_size;
}

void Scheduler::begin(ReadBatch& batch) const {
  if (batch.buffer.size() == 0) batch.buffer = Buffer(batch_bytes(block_size_));
  batch.requests.clear();
  batch.filled = 0;
}

std::optional<size_t> Scheduler::place(ReadBatch& batch, uint64_t offset) {
  const uint64_t block_start = offset & ~(block_size_ - 1);
  const uint64_t block_end = block_start + block_size_;
  const bool already_placed = !batch.requests.empty() && block_end == read_end_;
  if (!already_placed) {
    const size_t room = batch.buffer.size() - batch.filled;
    const bool joins = !batch.requests.empty() && block_start >= read_end_ &&
                       (block_start - read_end_) / block_size_ <= max_gap_;
    const uint64_t begin = joins ? read_end_ : block_start;
    if (block_end - begin > room) return std::nullopt;
    if (!joins) {
      if (batch.requests.size() == BatchReader::kDepth) return std::nullopt;
      if (begin < read_end_) ++ledger_.backward_seeks;
      batch.requests.push_back({begin, batch.buffer.data() + batch.filled, 0, 0});
    }
    append(batch, begin, block_end);
    ++ledger_.needed_blocks;
  }
  return batch.filled - (block_end - offset);
}

void Scheduler::append(ReadBatch& batch, uint64_t begin, uint64_t end) {
  ReadRequest& request = batch.requests.back();
  request.size += end - begin;
  request.required = std::min(end, file_size_) - request.offset;
  batch.filled += end - begin;
  read_end_ = end;
}

}  // namespace ladle
