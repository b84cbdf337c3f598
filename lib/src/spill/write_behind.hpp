#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/buffer.hpp"
#include "storage/file.hpp"

namespace ladle {

/// Writes full buffers, all of one size, on a thread of its own while the caller fills the next.
/// The files must stay in place until `finish`, or until this is destroyed.
class WriteBehind {
 public:
  explicit WriteBehind(Meter& meter) : meter_(meter) {}

  /// Gives an empty buffer for the full one. Throws the error of an earlier write.
  Buffer exchange(const File& file, uint64_t offset, Buffer full);
  /// Waits for all writes, and throws the first error.
  void finish();

 private:
  static constexpr size_t kMostWaiting = 4;

  struct Write {
    const File* file;
    uint64_t offset;
    Buffer bytes;
  };

  void serve(const std::stop_token& stop);

  Meter& meter_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Write> waiting_;  // The first is being written.
  std::vector<Buffer> empty_;
  std::exception_ptr error_;
  std::jthread writer_;  // Last, so that it stops first.
};

}  // namespace ladle
