#include <sys/uio.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "storage/local/batch_reader.hpp"

namespace ladle {
namespace {

/// Cached data is read on the calling thread, since a hand-over would cost more than the copy.
/// Reads that must wait for the disk go to a pool of threads, which gives the device a deep queue.
class PreadReader final : public BatchReader {
 public:
  std::string_view name() const override { return "pread"; }

  void read(const File& file, std::span<const ReadRequest> requests, Meter& meter) override {
    if (requests.size() == 1) return file.read(requests.front(), meter);
    std::vector<ReadRequest> uncached;
    for (ReadRequest request : requests) {
      // One miss predicts more, and probing for them would take them out of order.
      if (uncached.empty() && !file.is_direct()) read_cached(file, request, meter);
      if (request.required > 0) uncached.push_back(request);
    }
    if (!uncached.empty()) read_on_pool(file, uncached, meter);
  }

 private:
  static constexpr size_t kPoolThreads = 32;

  static void read_cached(const File& file, ReadRequest& request, Meter& meter) {
    const ssize_t got = file.system().pread(file.descriptor(), request.data, request.size,
                                            request.offset, RWF_NOWAIT);
    if (got <= 0) return;
    meter.record(request.offset, static_cast<size_t>(got));
    request.advance(static_cast<size_t>(got));
  }

  void read_on_pool(const File& file, const std::vector<ReadRequest>& requests, Meter& meter) {
    std::vector<std::future<void>> results;
    {
      const std::lock_guard lock(mutex_);
      grow_pool(requests.size());
      for (const ReadRequest& request : requests) {
        queue_.emplace_back([&file, request, &meter] { file.read(request, meter); });
        results.push_back(queue_.back().get_future());
      }
    }
    queued_.notify_all();
    // Last first, so that this thread sleeps once and not once for every read.
    std::for_each(results.rbegin(), results.rend(), [](auto& result) { result.wait(); });
    for (auto& result : results) result.get();
  }

  void grow_pool(size_t wanted) {
    try {
      while (pool_.size() < std::min(wanted, kPoolThreads)) {
        pool_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
      }
    } catch (const std::system_error& error) {
      if (pool_.empty()) throw_io_error("pread", "start a thread", error.code().value());
    }
  }

  void serve(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (queued_.wait(lock, stop, [this] { return !queue_.empty(); })) {
      std::packaged_task<void()> task = std::move(queue_.front());
      queue_.pop_front();
      lock.unlock();
      task();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any queued_;
  std::deque<std::packaged_task<void()>> queue_;
  std::vector<std::jthread> pool_;  // Last, so that it stops first.
};

}  // namespace

std::unique_ptr<BatchReader> make_pread_reader() {
  return std::make_unique<PreadReader>();
}

}  // namespace ladle
