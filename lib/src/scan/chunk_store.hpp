#pragma once

#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "scan/chunk.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// A scratch file for the bytes of chunks that wait for their turn. It only saves time, so if the
/// disk refuses, it takes no more, and that is no error. One thread stores while another loads.
class ChunkStore {
 public:
  /// It is one of that many, which together take at most an eighth of the free space, which the
  /// job may need, and half of the page cache.
  ChunkStore(const Resources& resources, unsigned stores)
      : resources_(resources), stores_(stores) {}

  /// Where the bytes went; empty if there is no room.
  std::optional<uint64_t> store(const Chunk& chunk);
  /// Fills a chunk that has the stored one's extent.
  void load(uint64_t offset, Chunk& chunk) const;
  /// The place is used again, since writing over cached pages is quicker than filling new ones.
  void release(uint64_t offset);

 private:
  std::optional<uint64_t> take_place(size_t size);

  const Resources& resources_;
  unsigned stores_;
  File file_;
  size_t place_bytes_ = 0;
  uint64_t end_ LADLE_GUARDED_BY(mutex_) = 0;
  uint64_t limit_ = 0;
  bool has_failed_ = false;

  Mutex mutex_;
  std::vector<uint64_t> released_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace ladle
