#pragma once

#include <exception>
#include <mutex>
#include <vector>

#include "base/background_queue.hpp"
#include "base/buffer.hpp"
#include "storage/context.hpp"

namespace ladle {

/// Writes full buffers, all of one size, to scratch files while the caller fills the next.
/// The files must stay in place until `finish`, or until this is destroyed.
class WriteBehind {
 public:
  explicit WriteBehind(Context& context)
      : meter_(context.ledger().scratch), writes_(context.pool()) {}

  /// Gives an empty buffer for the full one. Throws the error of an earlier write.
  Buffer exchange(const File& file, uint64_t offset, Buffer full);
  /// Waits for all writes, and throws the first error.
  void finish();

 private:
  static constexpr size_t kMostWaiting = 4;

  void write_and_recycle(const File& file, uint64_t offset, Buffer full);
  Buffer take_empty(size_t size);

  Meter& meter_;
  std::mutex mutex_;
  std::vector<Buffer> empty_;
  std::exception_ptr error_;
  BackgroundQueue writes_;  // Last, so that it stops first.
};

}  // namespace ladle
