#pragma once

#include <stxxl/bits/io/file.h>
#include <stxxl/bits/io/serving_request.h>

#include <exception>

#include "base/background_queue.hpp"
#include "base/mutex.hpp"
#include "storage/resources.hpp"

namespace ladle {

/// A scratch file as an STXXL disk, whose requests are served on one of the job's threads.
///
/// STXXL's ready-made disks come from its block manager. That is a singleton which is configured
/// once per process, prints, creates log files and is not thread-safe. STXXL's blocks, prefetcher
/// and merger work on any `stxxl::file`, so each sort brings its own file, and the singleton is
/// never created.
class ScratchDisk final : public stxxl::file {
 public:
  explicit ScratchDisk(const Resources& resources)
      : file_(resources.create_scratch()),
        meter_(resources.ledger().scratch),
        queue_(resources.pool()) {}

  /// Throws the first error of any request. Requests themselves never fail, because STXXL waits
  /// for them in destructors.
  void check() {
    const Lock lock(mutex_);
    if (error_) std::rethrow_exception(error_);
  }

  stxxl::request_ptr aread(void* buffer, offset_type offset, size_type size,
                           const stxxl::completion_handler& on_done) override {
    return submit(on_done, buffer, offset, size, stxxl::request::READ);
  }

  stxxl::request_ptr awrite(void* buffer, offset_type offset, size_type size,
                            const stxxl::completion_handler& on_done) override {
    return submit(on_done, buffer, offset, size, stxxl::request::WRITE);
  }

  void serve(void* buffer, offset_type offset, size_type size,
             stxxl::request::request_type type) override {
    try {
      char* bytes = static_cast<char*>(buffer);
      if (type == stxxl::request::READ) {
        file_.read_at(offset, {bytes, size}, meter_);
      } else {
        file_.write_at(offset, {bytes, size}, meter_);
      }
    } catch (...) {
      const Lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
    }
  }

  offset_type size() override { return file_.status().size; }
  void set_size(offset_type /*size*/) override {}  // It grows as it is written.
  void lock() override {}                          // Nobody else can open it.
  int get_queue_id() const override { return DEFAULT_QUEUE; }
  int get_allocator_id() const override { return NO_ALLOCATOR; }
  const char* io_type() const override { return "ladle scratch"; }

 private:
  /// Makes `serve` public. STXXL otherwise lets only its own queues serve a request.
  struct Request : stxxl::serving_request {
    using serving_request::serve;
    using serving_request::serving_request;
  };

  stxxl::request_ptr submit(const stxxl::completion_handler& on_done, void* buffer,
                            offset_type offset, size_type size, stxxl::request::request_type type) {
    auto* const request = new Request(on_done, this, buffer, offset, size, type);
    stxxl::request_ptr owner(request);
    queue_.post([request, owner] { request->serve(); });
    return owner;
  }

  File file_;
  Meter& meter_;
  Mutex mutex_;
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);
  /// Declared last, so that it stops before the other members are destroyed.
  BackgroundQueue queue_;
};

}  // namespace ladle
