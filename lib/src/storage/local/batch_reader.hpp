#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "base/thread_pool.hpp"
#include "ladle/options.hpp"
#include "storage/file.hpp"

namespace ladle {

/// Keeps many reads in flight. Thread-safe.
class BatchReader {
 public:
  /// The maximum number of reads of one batch that are in flight at a time.
  static constexpr size_t kDepth = 128;

  virtual ~BatchReader() = default;

  /// The `automatic` backend uses io_uring if the system allows it, and pread otherwise. Asking for
  /// io_uring explicitly is an error if the system does not allow it.
  static std::unique_ptr<BatchReader> create(IoBackend backend, FileSystem& system,
                                             ThreadPool& pool);

  virtual std::string_view name() const = 0;

  /// Issues the requests in their order, and waits for all of them. No request is still in flight
  /// when the call returns or throws.
  virtual void read(const File& file, std::span<const ReadRequest> requests, Meter& meter) = 0;
};

/// Throws IoError if the kernel does not offer io_uring.
std::unique_ptr<BatchReader> make_uring_reader();
std::unique_ptr<BatchReader> make_pread_reader(ThreadPool& pool);

}  // namespace ladle
