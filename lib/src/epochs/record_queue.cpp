#include "epochs/record_queue.hpp"

namespace ladle {

void RecordQueue::push(RowBlock& block) {
  if (block.size() == 0) return;
  const Lock lock(mutex_);
  while (bytes_ >= memory_ && unused_ >= wanted_ && !is_closed_) changed_.wait(mutex_);
  if (is_closed_) throw Cancelled();
  bytes_ += bytes_of(block);
  unused_ += block.size();
  blocks_.push_back(std::exchange(block, {}));
  if (!spares_.empty()) {
    block = std::move(spares_.back());
    spares_.pop_back();
  }
  if (unused_ >= wanted_) changed_.notify_all();
}

void RecordQueue::end(std::exception_ptr error) {
  const Lock lock(mutex_);
  has_ended_ = true;
  error_ = std::move(error);
  changed_.notify_all();
}

void RecordQueue::close() {
  const Lock lock(mutex_);
  is_closed_ = true;
  changed_.notify_all();
}

bool RecordQueue::has(uint64_t count) const {
  const Lock lock(mutex_);
  return unused_ >= count;
}

void RecordQueue::recycle_used_blocks() {
  constexpr size_t kMostSpares = 4;
  for (; !blocks_.empty() && used_ >= blocks_.front().size(); blocks_.pop_front()) {
    RowBlock& block = blocks_.front();
    used_ -= block.size();
    bytes_ -= bytes_of(block);
    if (spares_.size() == kMostSpares || block.bytes.size() > kMiB) continue;
    block.clear();
    spares_.push_back(std::move(block));
  }
}

std::vector<std::string_view> RecordQueue::pop(uint64_t count,
                                               const std::function<void()>& on_wait) {
  const Lock lock(mutex_);
  recycle_used_blocks();
  wanted_ = count;
  changed_.notify_all();
  while (unused_ < count && !has_ended_) {
    changed_.wait_for(mutex_, std::chrono::milliseconds(50));
    const Unlock unlock(mutex_);
    on_wait();
  }
  if (unused_ < count && error_) std::rethrow_exception(error_);

  std::vector<std::string_view> records;
  records.reserve(count = std::min(count, unused_));
  uint64_t row = used_;
  for (auto block = blocks_.begin(); records.size() < count; ++block, row = 0) {
    for (; row < block->size() && records.size() < count; ++row) records.push_back(block->row(row));
  }
  used_ += count;
  unused_ -= count;
  return records;
}

}  // namespace ladle
