#pragma once

#include <stxxl/bits/mng/block_prefetcher.h>
#include <stxxl/bits/mng/typed_block.h>

#include <array>
#include <memory>
#include <vector>

#include "base/key_stream.hpp"
#include "spill/scratch_disk.hpp"

namespace ladle {

constexpr unsigned kRunBlockBytes = 128 * kKiB;
using RunBlock = stxxl::typed_block<kRunBlockBytes, uint64_t>;
constexpr size_t kRunBlockKeys = kRunBlockBytes / sizeof(uint64_t);

struct Run {
  uint64_t first_block = 0;
  uint64_t keys = 0;
};

/// Sorted runs, one after another on a scratch disk. Writes overlap with the caller's work.
class RunFile {
 public:
  explicit RunFile(Context& context) : disk_(context) {}
  RunFile(const RunFile&) = delete;
  RunFile& operator=(const RunFile&) = delete;
  ~RunFile() { wait_for_writes(); }

  void append(Keys keys);
  void end_run();
  /// Waits until every ended run can be read.
  void flush();

  const std::vector<Run>& runs() const { return runs_; }
  ScratchDisk& disk() { return disk_; }

 private:
  struct WriteBuffer {
    std::unique_ptr<RunBlock> block;
    stxxl::request_ptr request;
  };

  WriteBuffer& current_buffer() { return buffers_[next_block_ % buffers_.size()]; }
  void write_block();
  void wait_for_writes();

  ScratchDisk disk_;
  std::array<WriteBuffer, 8> buffers_;
  std::vector<Run> runs_;
  Run open_run_;
  uint64_t next_block_ = 0;
};

/// Reads one run, a block ahead of its consumer.
class RunReader final : public KeyStream {
 public:
  static constexpr size_t kBuffers = 2;

  RunReader(ScratchDisk& disk, Run run) : disk_(disk), unread_(run) {}

  Keys next() override;

 private:
  using BlockIds = std::vector<RunBlock::bid_type>;
  using Prefetcher = stxxl::block_prefetcher<RunBlock, BlockIds::iterator>;

  void open_window();

  ScratchDisk& disk_;
  Run unread_;
  BlockIds window_;
  std::vector<stxxl::int_type> fetch_order_;
  std::unique_ptr<Prefetcher> prefetcher_;
  RunBlock* block_ = nullptr;
};

}  // namespace ladle
