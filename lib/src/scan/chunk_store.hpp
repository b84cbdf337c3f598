#pragma once

#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "scan/chunk.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// A scratch file for the bytes of chunks that wait for their turn. The store only saves time, so a
/// failed write is not an error: the store just accepts no more chunks. One thread may store while
/// another loads.
class ChunkStore {
 public:
  /// `stores` is the total number of stores. Together they use at most half of the page cache, and
  /// at most an eighth of the free disk space, since the job may need the rest.
  ChunkStore(const Resources& resources, unsigned stores)
      : resources_(resources), stores_(stores) {}

  /// Writes the chunk's bytes and returns their offset in the file. Returns nullopt if there is no
  /// room.
  std::optional<uint64_t> store(const Chunk& chunk);
  /// Reads the stored bytes into `chunk`, which must already have the stored chunk's ChunkExtent.
  void load(uint64_t offset, Chunk& chunk) const;
  /// Frees the slot at `offset` for reuse. Overwriting cached pages is faster than filling new
  /// ones.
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
