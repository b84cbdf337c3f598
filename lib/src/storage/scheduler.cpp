#include "storage/scheduler.hpp"

#include <algorithm>
#include <utility>

namespace ladle {
namespace {

/// The density of the needed blocks is measured over so many bytes of them.
constexpr uint64_t kStretchBytes = kMiB;

}  // namespace

Scheduler::Scheduler(const RangeReader& ranges, const ReadCosts& costs, uint64_t file_size,
                     std::optional<uint64_t> max_gap, Context& context)
    : ranges_(ranges),
      costs_(costs),
      file_size_(file_size),
      block_size_(context.block_size()),
      adapts_(!max_gap),
      max_gap_(max_gap.value_or(costs.scattered_gap_bytes / block_size_)),
      ledger_(context.ledger()) {}

void Scheduler::begin(ReadBatch& batch) {
  if (batch.buffer.size() == 0) batch.buffer = Buffer(batch_bytes(costs_, block_size_));
  batch.requests.clear();
  batch.filled = 0;
  if (adapts_ && stretch_blocks_ * block_size_ >= kStretchBytes) adapt_to_density();
}

void Scheduler::adapt_to_density() {
  const uint64_t passed = (read_end_ - stretch_start_) / block_size_;
  // A scan goes on until the density has clearly fallen, so that chance does not flip it.
  const bool is_dense =
      passed <= stretch_blocks_ * (costs_.scan_from_one_block_in + (is_scanning_ ? 1 : 0));
  stretch_start_ = read_end_;
  stretch_blocks_ = 0;
  if (std::exchange(is_scanning_, is_dense) == is_dense) return;
  max_gap_ = (is_dense ? costs_.scan_gap_bytes : costs_.scattered_gap_bytes) / block_size_;
  ranges_.expect(is_dense ? Access::sequential : Access::random);
}

std::optional<size_t> Scheduler::place(ReadBatch& batch, uint64_t offset) {
  const uint64_t block_start = offset & ~(block_size_ - 1);
  const uint64_t block_end = block_start + block_size_;
  const bool already_placed = !batch.requests.empty() && block_end == read_end_;
  if (!already_placed) {
    const size_t room = batch.buffer.size() - batch.filled;
    const bool is_near =
        block_start >= read_end_ && (block_start - read_end_) / block_size_ <= max_gap_;
    const bool joins = is_near && !batch.requests.empty();
    // A scan leaves no hole between batches either, or the kernel would take it for a seek.
    const uint64_t begin = joins || (is_near && is_scanning_) ? read_end_ : block_start;
    if (block_end - begin > room) return std::nullopt;
    if (!joins) {
      if (batch.requests.size() == kMostRequestsInBatch) return std::nullopt;
      if (begin < read_end_) ++ledger_.backward_seeks;
      batch.requests.push_back({begin, batch.buffer.data() + batch.filled, 0, 0});
    }
    append(batch, begin, block_end);
    ++ledger_.needed_blocks;
    ++stretch_blocks_;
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
