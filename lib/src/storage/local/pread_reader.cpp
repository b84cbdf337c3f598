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

/// Reads batches with pread. Cached data is read on the calling thread, since passing the read to
/// another thread would cost more than the copy. Reads that must wait for the disk go to many
/// threads, which gives the device a deep queue.
class PreadReader final : public BatchReader {
 public:
  explicit PreadReader(ThreadPool& pool) : pool_(pool) {}

  std::string_view name() const override { return "pread"; }

  void read(const File& file, std::span<const ReadRequest> requests, Meter& meter) override {
    if (requests.size() == 1) return file.read(requests.front(), meter);
    std::vector<ReadRequest> uncached;
    for (ReadRequest request : requests) {
      // After one cache miss, more are likely. Trying the cache for them would reorder the reads.
      if (uncached.empty() && !file.is_direct()) read_cached(file, request, meter);
      if (request.required > 0) uncached.push_back(request);
    }
    if (!uncached.empty()) read_on_threads(file, uncached, meter);
  }

 private:
  /// The maximum number of helper threads, which all batches in progress share.
  static constexpr size_t kWaitingThreads = 32;

  static void read_cached(const File& file, ReadRequest& request, Meter& meter) {
    const ssize_t got = file.system().pread(file.descriptor(), request.data, request.size,
                                            request.offset, RWF_NOWAIT);
    if (got <= 0) return;
    meter.record(file.name(), request.offset, static_cast<size_t>(got));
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
    // Wait for the last read first, so that this thread sleeps once and not once for every read.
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
  /// The number of helper threads that have not yet found the queue empty.
  size_t helpers_ LADLE_GUARDED_BY(mutex_) = 0;
  /// Declared last, so that the threads are done before the other members are destroyed.
  std::list<ThreadPool::Handle> threads_ LADLE_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<BatchReader> make_pread_reader(ThreadPool& pool) {
  return std::make_unique<PreadReader>(pool);
}

}  // namespace ladle
