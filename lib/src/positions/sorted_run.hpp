#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "base/buffer.hpp"
#include "base/sorted_stream.hpp"
#include "base/thread_pool.hpp"

namespace ladle {

enum class Repeats { drop, keep };

/// A callback that is called often during a long sort, on any of the sort's threads. It may throw
/// to cancel the sort.
using OnStep = std::function<void()>;

/// Sorted positions in memory. They lie in ascending parts with holes between them, so that
/// dropping a few repeats never moves all the rest.
struct SortedRun {
  Buffer storage;
  std::vector<std::span<uint64_t>> parts;

  uint64_t size() const;

  /// Removes the positions that also occur in any of `others`.
  void subtract(std::span<const SortedRun> others, ThreadPool& pool, unsigned threads);
};

/// Moves the distinct values of a sorted range to its front, and returns them.
std::span<uint64_t> without_repeats(std::span<uint64_t> sorted);

std::unique_ptr<PositionStream> stream_of(SortedRun run);

}  // namespace ladle
