#include "spill/run_file.hpp"

#include <algorithm>

namespace ladle {
namespace {

RunBlock::bid_type block_id(ScratchDisk& disk, uint64_t block) {
  return {&disk, static_cast<stxxl::int64>(block * kRunBlockBytes)};
}

}  // namespace

void RunFile::append(Keys keys) {
  while (!keys.empty()) {
    WriteBuffer& buffer = current_buffer();
    const size_t used = open_run_.keys % kRunBlockKeys;
    if (used == 0) {
      if (buffer.request.valid()) buffer.request->wait();
      if (!buffer.block) buffer.block = std::make_unique<RunBlock>();
      disk_.check();
    }
    const size_t count = std::min(keys.size(), kRunBlockKeys - used);
    std::copy_n(keys.begin(), count, buffer.block->begin() + used);
    keys = keys.subspan(count);
    open_run_.keys += count;
    if (used + count == kRunBlockKeys) write_block();
  }
}

void RunFile::end_run() {
  if (const size_t used = open_run_.keys % kRunBlockKeys; used != 0) {
    RunBlock& block = *current_buffer().block;
    std::fill(block.begin() + used, block.end(), 0);
    write_block();
  }
  if (open_run_.keys > 0) runs_.push_back(open_run_);
  open_run_ = {next_block_, 0};
}

void RunFile::flush() {
  wait_for_writes();
  buffers_ = {};
  disk_.check();
}

void RunFile::write_block() {
  WriteBuffer& buffer = current_buffer();
  buffer.request = buffer.block->write(block_id(disk_, next_block_++));
}

void RunFile::wait_for_writes() {
  for (WriteBuffer& buffer : buffers_) {
    if (buffer.request.valid()) buffer.request->wait();
  }
}

Keys RunReader::next() {
  if (unread_.keys == 0) {
    prefetcher_.reset();
    return {};
  }
  if (!prefetcher_ || !prefetcher_->block_consumed(block_)) open_window();
  disk_.check();
  const size_t count = std::min<uint64_t>(unread_.keys, kRunBlockKeys);
  unread_ = {unread_.first_block + 1, unread_.keys - count};
  return {block_->begin(), count};
}

void RunReader::open_window() {
  // A prefetcher keeps some 130 bytes for each block, so a long run takes one after another.
  constexpr uint64_t kWindowBlocks = 128;
  prefetcher_.reset();
  window_.clear();
  fetch_order_.clear();
  for (uint64_t i = 0; i < std::min(kWindowBlocks, divide_up(unread_.keys, kRunBlockKeys)); ++i) {
    window_.push_back(block_id(disk_, unread_.first_block + i));
    fetch_order_.push_back(static_cast<stxxl::int_type>(i));
  }
  prefetcher_ =
      std::make_unique<Prefetcher>(window_.begin(), window_.end(), fetch_order_.data(), kBuffers);
  block_ = prefetcher_->pull_block();
}

}  // namespace ladle
