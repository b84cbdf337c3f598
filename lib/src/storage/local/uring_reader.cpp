#include <liburing.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <thread>

#include "base/spares.hpp"
#include "ladle/error.hpp"
#include "storage/local/batch_reader.hpp"

namespace ladle {
namespace {

class Ring {
 public:
  Ring() {
    const int result = io_uring_queue_init(BatchReader::kDepth, &ring_, 0);
    if (result < 0) throw_io_error("io_uring", "start", -result, "use --io pread");
  }
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;
  ~Ring() { io_uring_queue_exit(&ring_); }

  /// Runs up to kDepth requests. For each request that ran, `results` gets the number of bytes
  /// read, or minus errno. Returns false if the kernel refused to take requests or to wait for
  /// them. The ring must not be used again after that.
  bool run(int descriptor, std::span<const ReadRequest> requests, std::span<int> results) {
    for (size_t i = 0; i < requests.size(); ++i) {
      io_uring_sqe* entry = io_uring_get_sqe(&ring_);
      io_uring_prep_read(entry, descriptor, requests[i].data,
                         static_cast<unsigned>(requests[i].size), requests[i].offset);
      io_uring_sqe_set_data64(entry, i);
    }
    size_t submitted = 0;
    while (submitted < requests.size()) {
      const int accepted = io_uring_submit(&ring_);
      if (accepted == -EINTR) continue;
      if (accepted <= 0) break;
      submitted += static_cast<size_t>(accepted);
    }
    bool can_wait = true;
    // The kernel writes into the caller's buffers, so every submitted read must complete first.
    for (size_t pending = submitted; pending > 0;) {
      io_uring_cqe* completion = nullptr;
      if (io_uring_peek_cqe(&ring_, &completion) != 0) {
        const int waited =
            io_uring_wait_cqe_nr(&ring_, &completion, static_cast<unsigned>(pending));
        // Even if waiting keeps failing, the reads still complete, and polling finds their results.
        if (waited != 0 && waited != -EINTR) {
          can_wait = false;
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        continue;
      }
      results[io_uring_cqe_get_data64(completion)] = completion->res;
      io_uring_cqe_seen(&ring_, completion);
      --pending;
    }
    return submitted == requests.size() && can_wait;
  }

 private:
  io_uring ring_{};
};

/// Each batch takes a ring for itself, so threads never share a ring.
class UringReader final : public BatchReader {
 public:
  UringReader() { rings_.give_back(rings_.take()); }

  std::string_view name() const override { return "uring"; }

  void read(const File& file, std::span<const ReadRequest> requests, Meter& meter) override {
    std::unique_ptr<Ring> ring = borrow();
    while (!requests.empty()) {
      const auto wave = requests.first(std::min(requests.size(), kDepth));
      requests = requests.subspan(wave.size());
      std::array<int, kDepth> results{};
      if (ring && !ring->run(file.descriptor(), wave, results)) ring.reset();
      for (size_t i = 0; i < wave.size(); ++i) finish(file, wave[i], results[i], meter);
    }
    if (ring) rings_.give_back(std::move(ring));
  }

 private:
  /// Returns null if a limit on descriptors or locked memory prevents a new ring. The batch is then
  /// read with pread.
  std::unique_ptr<Ring> borrow() {
    try {
      return rings_.take();
    } catch (const IoError&) {
      return nullptr;
    }
  }

  /// Uses pread for whatever the ring did not read. pread completes the request or reports the
  /// error.
  static void finish(const File& file, ReadRequest request, int result, Meter& meter) {
    result = file.system().ring_read_done(file.descriptor(), request.offset, result);
    if (result > 0) {
      meter.record(file.name(), request.offset, static_cast<size_t>(result));
      request.advance(static_cast<size_t>(result));
    }
    file.read(request, meter);
  }

  Spares<Ring> rings_;
};

}  // namespace

std::unique_ptr<BatchReader> make_uring_reader() {
  return std::make_unique<UringReader>();
}

}  // namespace ladle
