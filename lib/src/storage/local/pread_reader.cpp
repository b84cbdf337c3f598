#include <sys/uio.h>

#include <algorithm>
#include <atomic>
#include <vector>

#include "storage/local/batch_reader.hpp"

namespace ladle {
namespace {

/// Cached data is read on the calling thread, since a hand-over would cost more than the copy.
/// Reads that must wait for the disk go to many threads, which gives the device a deep queue.
class PreadReader final : public BatchReader {
 public:
  explicit PreadReader(ThreadPool& pool) : pool_(pool) {}

  std::string_view name() const override { return "pread"; }

  void read(const File& file, std::span<const ReadRequest> requests, Meter& meter) override {
    if (requests.size() == 1) return file.read(requests.front(), meter);
    std::vector<ReadRequest> uncached;
    for (ReadRequest request : requests) {
      // One miss predicts more, and probing for them would take them out of order.
      if (uncached.empty() && !file.is_direct()) read_cached(file, request, meter);
      if (request.required > 0) uncached.push_back(request);
    }
    if (!uncached.empty()) read_on_threads(file, uncached, meter);
  }

 private:
  /// The batches that are under way share these.
  static constexpr unsigned kWaitingThreads = 64;

  static void read_cached(const File& file, ReadRequest& request, Meter& meter) {
    const ssize_t got = file.system().pread(file.descriptor(), request.data, request.size,
                                            request.offset, RWF_NOWAIT);
    if (got <= 0) return;
    meter.record(request.offset, static_cast<size_t>(got));
    request.advance(static_cast<size_t>(got));
  }

  void read_on_threads(const File& file, const std::vector<ReadRequest>& requests, Meter& meter) {
    const unsigned helpers = claim_helpers(requests.size() - 1);
    try {
      pool_.for_each(1 + helpers, requests.size(),
                     [&](size_t i) { file.read(requests[i], meter); });
    } catch (...) {
      free_helpers_ += helpers;
      throw;
    }
    free_helpers_ += helpers;
  }

  /// Half of those that are free at most, so that the next batch finds some too.
  unsigned claim_helpers(size_t wanted) {
    unsigned free = free_helpers_;
    unsigned claimed = 0;
    do {
      claimed = static_cast<unsigned>(std::min<size_t>(wanted, free / 2));
    } while (!free_helpers_.compare_exchange_weak(free, free - claimed));
    return claimed;
  }

  ThreadPool& pool_;
  std::atomic<unsigned> free_helpers_ = kWaitingThreads;
};

}  // namespace

std::unique_ptr<BatchReader> make_pread_reader(ThreadPool& pool) {
  return std::make_unique<PreadReader>(pool);
}

}  // namespace ladle
