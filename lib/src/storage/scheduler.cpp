#include "storage/scheduler.hpp"

#include <algorithm>
#include <utility>

#include "storage/local/batch_reader.hpp"

namespace ladle {

namespace {

// Measured on a cold SSD and in the page cache. Among scattered reads only the shortest gaps are
// worth reading; once half of all blocks are needed, a scan with read-ahead wins.
constexpr uint64_t kSparseGapBytes = 4 * kKiB;
constexpr uint64_t kScanGapBytes = 128 * kKiB;
constexpr uint64_t kScanFromOneIn = 2;
constexpr uint64_t kStretchBytes = kMiB;

}  // namespace

Scheduler::Scheduler(const File& file, uint64_t file_size, std::optional<uint64_t> max_gap,
                     Context& context)
    : file_(file),
      file_size_(file_size),
      block_size_(context.block_size()),
      adapts_(!max_gap),
      max_gap_(max_gap.value_or(kSparseGapBytes / block_size_)),
      ledger_(context.ledger()) {}

size_t Scheduler::batch_bytes(uint64_t block_size, bool direct) {
  // A copy from the page cache should stay in the core's own cache; a device likes it larger.
  return std::max<size_t>(direct ? kMiB : 256 * kKiB, block_size);
}

void Scheduler::begin(ReadBatch& batch) {
  if (batch.buffer.size() == 0) batch.buffer = Buffer(batch_bytes(block_size_, file_.is_direct()));
  batch.requests.clear();
  batch.filled = 0;
  if (adapts_ && stretch_blocks_ * block_size_ >= kStretchBytes) adapt_to_density();
}

void Scheduler::adapt_to_density() {
  const uint64_t passed = (read_end_ - stretch_start_) / block_size_;
  // A scan goes on until the density has clearly fallen, so that chance does not flip it.
  const bool is_dense = passed <= stretch_blocks_ * (kScanFromOneIn + (is_scanning_ ? 1 : 0));
  stretch_start_ = read_end_;
  stretch_blocks_ = 0;
  if (std::exchange(is_scanning_, is_dense) == is_dense) return;
  max_gap_ = (is_dense ? kScanGapBytes : kSparseGapBytes) / block_size_;
  file_.advise(is_dense ? File::Access::sequential : File::Access::random);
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
      if (batch.requests.size() == BatchReader::kDepth) return std::nullopt;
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
