#include <sys/uio.h>

#include <algorithm>
#include <deque>
#include <future>
#include <list>
#include <vector>

#include "base/mutex.hpp"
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
  static constexpr size_t kWaitingThreads = 32;

  static void read_cached(const File& file, ReadRequest& request, Meter& meter) {
    const ssize_t got = file.system().pread(file.descriptor(), request.data, request.size,
                                            request.offset, RWF_NOWAIT);
    if (got <= 0) return;
    meter.record(request.offset, static_cast<size_t>(got));
    request.advance(static_cast<size_t>(got));
  }

  void read_on_threads(const File& file, const std::vector<ReadRequest>& requests, Meter& meter) {
    std::vector<std::future<void>> results;
    results.reserve(requests.size());
    Lock lock(mutex_);
    for (const ReadRequest& request : requests) {
      queue_.emplace_back([&file, request, &meter] { file.read(request, meter); });
      results.push_back(queue_.back().get_future());
    }
    start_helpers();
    if (helpers_ == 0) drain();  // The system refuses threads.
    lock.unlock();
    // Last first, so that this thread sleeps once and not once for every read.
    std::for_each(results.rbegin(), results.rend(), [](auto& result) { result.wait(); });
    for (std::future<void>& result : results) result.get();
  }

  void start_helpers() LADLE_REQUIRES(mutex_) {
    threads_.remove_if([](const ThreadPool::Handle& handle) { return handle.ends_within({}); });
    while (helpers_ < std::min(queue_.size(), kWaitingThreads)) {
      ThreadPool::Handle handle = pool_.try_start([this] {
        const Lock lock(mutex_);
        drain();
        --helpers_;
      });
      if (!handle) return;
      threads_.push_back(std::move(handle));
      ++helpers_;
    }
  }

  void drain() LADLE_REQUIRES(mutex_) {
    while (!queue_.empty()) {
      std::packaged_task<void()> task = std::move(queue_.front());
      queue_.pop_front();
      {
        const Unlock unlock(mutex_);
        task();
      }
    }
  }

  ThreadPool& pool_;
  Mutex mutex_;
  std::deque<std::packaged_task<void()>> queue_ LADLE_GUARDED_BY(mutex_);
  size_t helpers_ LADLE_GUARDED_BY(mutex_) = 0;  // Those that have not found the queue empty yet.
  std::list<ThreadPool::Handle> threads_ LADLE_GUARDED_BY(mutex_);  // Last, so that they end first.
};

}  // namespace

std::unique_ptr<BatchReader> make_pread_reader(ThreadPool& pool) {
  return std::make_unique<PreadReader>(pool);
}

}  // namespace ladle
