#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <set>
#include <vector>

#include "base/thread_pool.hpp"
#include "remote/upload.hpp"
#include "storage/monitor.hpp"

namespace ladle::remote {

/// Runs the requests of a job's outputs on other threads, a few at a time. It aborts the uploads
/// that are not complete when the job ends, or when `abort_uploads_and_raise` is called.
/// Thread-safe.
class Uploader {
 public:
  using Request = std::function<void(const S3Writer&)>;

  Uploader(const S3Service& service, Client& client, ThreadPool& pool, const Monitor& monitor);
  Uploader(const Uploader&) = delete;
  Uploader& operator=(const Uploader&) = delete;
  ~Uploader();

  /// Returns an upload that this job must complete or abort. The first upload to a bucket begins
  /// at once, so that a wrong bucket or a missing permission is found before any work.
  std::shared_ptr<Upload> add(const S3Name& name, const Monitor& monitor);

  /// Waits until another request may start. Throws the error of any request that has failed.
  void wait_for_room(const Monitor& monitor);
  /// Runs `request` on another thread. With `upload`, that upload begins first.
  void start(Request request, const Monitor& monitor, const std::shared_ptr<Upload>& upload = {});
  /// Waits for all requests. Throws the error of any request that has failed.
  void wait_for_all(const Monitor& monitor);

  /// Makes requests on the caller's thread. The monitor must outlive the result.
  S3Writer writer(const Monitor& monitor) const;

 private:
  void wait_until_below(unsigned requests, const Monitor& monitor) LADLE_REQUIRES(mutex_);
  void run(const Request& request, const std::shared_ptr<Upload>& upload);
  void watch_for_signals();
  void abort_all();
  /// Makes requests that go on after the job has failed, unless the server has stopped answering.
  S3Writer persistent_writer();

  const S3Service& service_;
  Client& client_;
  ThreadPool& pool_;
  const Monitor notes_;
  const unsigned most_requests_;
  /// Set once no more parts are wanted.
  std::atomic<bool> is_closed_ = false;
  /// When a closed uploader last saw a request succeed.
  std::atomic<Clock::time_point> last_success_;

  Mutex mutex_;
  Condition changed_;
  unsigned running_ LADLE_GUARDED_BY(mutex_) = 0;
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);
  std::vector<std::shared_ptr<Upload>> uploads_ LADLE_GUARDED_BY(mutex_);
  std::set<std::string> tried_buckets_ LADLE_GUARDED_BY(mutex_);
  std::list<ThreadPool::Handle> threads_ LADLE_GUARDED_BY(mutex_);
  bool has_job_ended_ LADLE_GUARDED_BY(mutex_) = false;
  ThreadPool::Handle watcher_;  // Last, so that it ends first.
};

}  // namespace ladle::remote
