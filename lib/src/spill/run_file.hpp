#pragma once

#include <stxxl/bits/mng/block_prefetcher.h>
#include <stxxl/bits/mng/typed_block.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "base/sorted_stream.hpp"
#include "spill/scratch_disk.hpp"

namespace ladle {

constexpr unsigned kRunBlockBytes = 128 * kKiB;

template <class Entry>
using RunBlock = stxxl::typed_block<kRunBlockBytes, Entry>;
template <class Entry>
constexpr size_t kRunBlockEntries = kRunBlockBytes / sizeof(Entry);

using BlockId = stxxl::BID<kRunBlockBytes>;

inline BlockId block_id(ScratchDisk& disk, uint64_t block) {
  return {&disk, static_cast<stxxl::int64>(block * kRunBlockBytes)};
}

struct Run {
  uint64_t first_block = 0;
  uint64_t entries = 0;
};

/// Sorted runs, one after another on a scratch disk. Writes overlap with the caller's work.
template <class Entry>
class RunFile {
 public:
  explicit RunFile(Context& context) : disk_(context) {}
  RunFile(const RunFile&) = delete;
  RunFile& operator=(const RunFile&) = delete;
  ~RunFile() { wait_for_writes(); }

  void append(std::span<const Entry> entries) {
    while (!entries.empty()) {
      WriteBuffer& buffer = current_buffer();
      const size_t used = open_run_.entries % kRunBlockEntries<Entry>;
      if (used == 0) {
        if (buffer.request.valid()) buffer.request->wait();
        if (!buffer.block) buffer.block = std::make_unique<RunBlock<Entry>>();
        disk_.check();
      }
      const size_t count = std::min(entries.size(), kRunBlockEntries<Entry> - used);
      std::copy_n(entries.begin(), count, buffer.block->begin() + used);
      entries = entries.subspan(count);
      open_run_.entries += count;
      if (used + count == kRunBlockEntries<Entry>) write_block();
    }
  }

  void end_run() {
    if (const size_t used = open_run_.entries % kRunBlockEntries<Entry>; used != 0) {
      RunBlock<Entry>& block = *current_buffer().block;
      std::fill(block.begin() + used, block.end(), Entry{});
      write_block();
    }
    if (open_run_.entries > 0) runs_.push_back(open_run_);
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
    std::unique_ptr<RunBlock<Entry>> block;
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
template <class Entry>
class RunReader final : public SortedStream<Entry> {
 public:
  static constexpr size_t kBuffers = 2;

  RunReader(ScratchDisk& disk, Run run) : disk_(disk), unread_(run) {}

  std::span<const Entry> next() override {
    if (unread_.entries == 0) {
      prefetcher_.reset();
      return {};
    }
    if (!prefetcher_ || !prefetcher_->block_consumed(block_)) open_window();
    disk_.check();
    const size_t count = std::min<uint64_t>(unread_.entries, kRunBlockEntries<Entry>);
    unread_ = {unread_.first_block + 1, unread_.entries - count};
    return {block_->begin(), count};
  }

 private:
  using Prefetcher = stxxl::block_prefetcher<RunBlock<Entry>, std::vector<BlockId>::iterator>;

  /// A prefetcher keeps about 130 bytes for each block. So a long run is read in windows, each with
  /// a new prefetcher.
  void open_window() {
    constexpr uint64_t kWindowBlocks = 128;
    prefetcher_.reset();
    window_.clear();
    fetch_order_.clear();
    const uint64_t blocks =
        std::min(kWindowBlocks, divide_up(unread_.entries, kRunBlockEntries<Entry>));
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
  RunBlock<Entry>* block_ = nullptr;
};

}  // namespace ladle
