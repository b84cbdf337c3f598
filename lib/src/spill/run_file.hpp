#pragma once

#include <stxxl/bits/mng/block_prefetcher.h>
#include <stxxl/bits/mng/typed_block.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "base/key_stream.hpp"
#include "spill/scratch_disk.hpp"

namespace ladle {

constexpr unsigned kRunBlockBytes = 128 * kKiB;

template <class Key>
using RunBlock = stxxl::typed_block<kRunBlockBytes, Key>;
template <class Key>
constexpr size_t kRunBlockKeys = kRunBlockBytes / sizeof(Key);

using BlockId = stxxl::BID<kRunBlockBytes>;

inline BlockId block_id(ScratchDisk& disk, uint64_t block) {
  return {&disk, static_cast<stxxl::int64>(block * kRunBlockBytes)};
}

struct Run {
  uint64_t first_block = 0;
  uint64_t keys = 0;
};

/// Sorted runs, one after another on a scratch disk. Writes overlap with the caller's work.
template <class Key>
class RunFile {
 public:
  explicit RunFile(Context& context) : disk_(context) {}
  RunFile(const RunFile&) = delete;
  RunFile& operator=(const RunFile&) = delete;
  ~RunFile() { wait_for_writes(); }

  void append(std::span<const Key> keys) {
    while (!keys.empty()) {
      WriteBuffer& buffer = current_buffer();
      const size_t used = open_run_.keys % kRunBlockKeys<Key>;
      if (used == 0) {
        if (buffer.request.valid()) buffer.request->wait();
        if (!buffer.block) buffer.block = std::make_unique<RunBlock<Key>>();
        disk_.check();
      }
      const size_t count = std::min(keys.size(), kRunBlockKeys<Key> - used);
      std::copy_n(keys.begin(), count, buffer.block->begin() + used);
      keys = keys.subspan(count);
      open_run_.keys += count;
      if (used + count == kRunBlockKeys<Key>) write_block();
    }
  }

  void end_run() {
    if (const size_t used = open_run_.keys % kRunBlockKeys<Key>; used != 0) {
      RunBlock<Key>& block = *current_buffer().block;
      std::fill(block.begin() + used, block.end(), Key{});
      write_block();
    }
    if (open_run_.keys > 0) runs_.push_back(open_run_);
    open_run_ = {next_block_, 0};
  }

  /// Waits until every ended run can be read.
  void flush() {
    wait_for_writes();
    buffers_ = {};
    disk_.check();
  }

  const std::vector<Run>& runs() const { return runs_; }
  ScratchDisk& disk() { return disk_; }

 private:
  struct WriteBuffer {
    std::unique_ptr<RunBlock<Key>> block;
    stxxl::request_ptr request;
  };

  WriteBuffer& current_buffer() { return buffers_[next_block_ % buffers_.size()]; }

  void write_block() {
    WriteBuffer& buffer = current_buffer();
    buffer.request = buffer.block->write(block_id(disk_, next_block_++));
  }

  void wait_for_writes() {
    for (WriteBuffer& buffer : buffers_) {
      if (buffer.request.valid()) buffer.request->wait();
    }
  }

  ScratchDisk disk_;
  std::array<WriteBuffer, 8> buffers_;
  std::vector<Run> runs_;
  Run open_run_;
  uint64_t next_block_ = 0;
};

/// Reads one run, a block ahead of its consumer.
template <class Key>
class RunReader final : public SortedStream<Key> {
 public:
  static constexpr size_t kBuffers = 2;

  RunReader(ScratchDisk& disk, Run run) : disk_(disk), unread_(run) {}

  std::span<const Key> next() override {
    if (unread_.keys == 0) {
      prefetcher_.reset();
      return {};
    }
    if (!prefetcher_ || !prefetcher_->block_consumed(block_)) open_window();
    disk_.check();
    const size_t count = std::min<uint64_t>(unread_.keys, kRunBlockKeys<Key>);
    unread_ = {unread_.first_block + 1, unread_.keys - count};
    return {block_->begin(), count};
  }

 private:
  using Prefetcher = stxxl::block_prefetcher<RunBlock<Key>, std::vector<BlockId>::iterator>;

  /// A prefetcher keeps some 130 bytes for each block, so a long run takes one after another.
  void open_window() {
    constexpr uint64_t kWindowBlocks = 128;
    prefetcher_.reset();
    window_.clear();
    fetch_order_.clear();
    const uint64_t blocks = std::min(kWindowBlocks, divide_up(unread_.keys, kRunBlockKeys<Key>));
    for (uint64_t i = 0; i < blocks; ++i) {
      window_.push_back(block_id(disk_, unread_.first_block + i));
      fetch_order_.push_back(static_cast<stxxl::int_type>(i));
    }
    prefetcher_ =
        std::make_unique<Prefetcher>(window_.begin(), window_.end(), fetch_order_.data(), kBuffers);
    block_ = prefetcher_->pull_block();
  }

  ScratchDisk& disk_;
  Run unread_;
  std::vector<BlockId> window_;
  std::vector<stxxl::int_type> fetch_order_;
  std::unique_ptr<Prefetcher> prefetcher_;
  RunBlock<Key>* block_ = nullptr;
};

}  // namespace ladle
