#include "spill/write_behind.hpp"

#include <utility>

namespace ladle {

Buffer WriteBehind::exchange(const File& file, uint64_t offset, Buffer full) {
  std::unique_lock lock(mutex_);
  if (error_) std::rethrow_exception(error_);
  if (!writer_.joinable()) {
    empty_.reserve(kMostWaiting);
    try {
      writer_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
    } catch (const std::system_error&) {
      // At the system's limit on threads, the caller does all the writing.
    }
  }
  // Writing is what the caller would otherwise wait for.
  if (!writer_.joinable() || waiting_.size() == kMostWaiting) {
    lock.unlock();
    file.write_at(offset, {full.data(), full.size()}, meter_);
    return full;
  }
  if (empty_.empty()) empty_.emplace_back(full.size());
  waiting_.push_back({&file, offset, std::move(full)});
  changed_.notify_all();
  Buffer empty = std::move(empty_.back());
  empty_.pop_back();
  return empty;
}

void WriteBehind::finish() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return waiting_.empty(); });
  empty_.clear();
  if (error_) std::rethrow_exception(error_);
}

void WriteBehind::serve(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [this] { return !waiting_.empty(); })) {
    Write& write = waiting_.front();
    lock.unlock();
    std::exception_ptr error;
    try {
      write.file->write_at(write.offset, {write.bytes.data(), write.bytes.size()}, meter_);
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    if (!error_) error_ = error;
    empty_.push_back(std::move(write.bytes));
    waiting_.pop_front();
    changed_.notify_all();
  }
}

}  // namespace ladle
