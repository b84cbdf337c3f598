#include "spill/write_behind.hpp"

#include <memory>
#include <utility>

namespace ladle {

Buffer WriteBehind::exchange(const File& file, uint64_t offset, Buffer full) {
  if (writes_.size() == kMostWaiting) {  // Writing is what the caller would otherwise wait for.
    file.write_at(offset, {full.data(), full.size()}, meter_);
    return full;
  }
  Buffer empty = take_empty(full.size());
  writes_.post([this, &file, offset, bytes = std::make_shared<Buffer>(std::move(full))] {
    write_and_recycle(file, offset, std::move(*bytes));
  });
  return empty;
}

void WriteBehind::finish() {
  writes_.wait();
  empty_.clear();
  if (error_) std::rethrow_exception(error_);
}

void WriteBehind::write_and_recycle(const File& file, uint64_t offset, Buffer full) {
  try {
    file.write_at(offset, {full.data(), full.size()}, meter_);
    const std::lock_guard lock(mutex_);
    empty_.push_back(std::move(full));
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!error_) error_ = std::current_exception();
  }
}

Buffer WriteBehind::take_empty(size_t size) {
  const std::lock_guard lock(mutex_);
  if (error_) std::rethrow_exception(error_);
  if (empty_.empty()) return Buffer(size);
  Buffer empty = std::move(empty_.back());
  empty_.pop_back();
  return empty;
}

}  // namespace ladle
