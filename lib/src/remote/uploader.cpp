#include "remote/uploader.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

/// The uploaders of this process that have not cleaned up yet.
constinit std::atomic<unsigned> open_uploaders = 0;
constinit std::atomic<int> signal_to_raise = 0;

constexpr std::chrono::milliseconds kPollInterval{50};

}  // namespace

bool abort_uploads_and_raise(int signal) noexcept {
  return signal_to_raise.exchange(signal) == 0 && open_uploaders > 0;
}

namespace remote {

Uploader::Uploader(const S3Service& service, Client& client, ThreadPool& pool,
                   const Monitor& monitor)
    : service_(service),
      client_(client),
      pool_(pool),
      notes_(monitor, nullptr),
      most_requests_(std::min(client.link().connections, 16U)),
      watcher_(pool.start([this] { watch_for_signals(); })) {
  ++open_uploaders;
}

Uploader::~Uploader() {
  const Lock lock(mutex_);
  has_job_ended_ = true;
  changed_.notify_all();
}

/// Cleans up on a thread of its own, because the job's threads may be blocked when a signal comes.
void Uploader::watch_for_signals() {
  {
    const Lock lock(mutex_);
    // Once the objects begin to appear, a signal waits until all have.
    while (!has_job_ended_ && (signal_to_raise == 0 || notes_.ignores_cancellation()))
      changed_.wait_for(mutex_, kPollInterval);
  }
  abort_all();
  if (--open_uploaders == 0 && signal_to_raise != 0) kill(getpid(), signal_to_raise);
}

void Uploader::abort_all() {
  Lock lock(mutex_);
  last_success_ = Clock::now();
  is_closed_ = true;
  while (running_ > 0) changed_.wait(mutex_);
  const std::vector<std::shared_ptr<Upload>> uploads = std::move(uploads_);
  lock.unlock();

  pool_.for_each(most_requests_, uploads.size(), [&](size_t index) {
    try {
      uploads[index]->abort(persistent_writer());
      last_success_ = Clock::now();
    } catch (const std::exception&) {
      notes_.note_once("abort", name_of_location(uploads[index]->name().location()) +
                                    ": its upload could not be aborted; the store keeps the parts "
                                    "until you or a lifecycle rule abort it");
    }
  });
}

S3Writer Uploader::persistent_writer() {
  return {service_, client_, [this] {
            constexpr std::chrono::seconds kPatience{10};
            if (is_closed_ && Clock::now() - last_success_.load() > kPatience) throw Cancelled();
          }};
}

S3Writer Uploader::writer(const Monitor& monitor) const {
  return {service_, client_, [&monitor] { monitor.check_in(); }};
}

std::shared_ptr<Upload> Uploader::add(const S3Name& name, const Monitor& monitor) {
  auto upload = std::make_shared<Upload>(name);
  Lock lock(mutex_);
  uploads_.push_back(upload);
  const bool is_first = tried_buckets_.insert(name.bucket).second;
  lock.unlock();
  if (is_first) {
    start([](const S3Writer& /*writer*/) {}, monitor, upload);
    wait_for_all(monitor);
  }
  return upload;
}

void Uploader::wait_until_below(unsigned requests, const Monitor& monitor) {
  while (running_ >= requests && !error_) {
    changed_.wait_for(mutex_, kPollInterval);
    const Unlock unlock(mutex_);
    monitor.check_in();
  }
  if (error_) std::rethrow_exception(error_);
  if (is_closed_) throw Cancelled();
}

void Uploader::wait_for_room(const Monitor& monitor) {
  const Lock lock(mutex_);
  wait_until_below(most_requests_, monitor);
}

void Uploader::wait_for_all(const Monitor& monitor) {
  const Lock lock(mutex_);
  wait_until_below(1, monitor);
}

void Uploader::start(Request request, const Monitor& monitor,
                     const std::shared_ptr<Upload>& upload) {
  const Lock lock(mutex_);
  wait_until_below(most_requests_, monitor);
  threads_.remove_if([](const ThreadPool::Handle& thread) { return thread.ends_within({}); });
  threads_.push_back(pool_.start([this, request = std::move(request), upload]() mutable {
    run(std::exchange(request, {}), upload);  // Frees the request's part at once.
    const Lock ending(mutex_);
    --running_;
    changed_.notify_all();
  }));
  ++running_;
}

void Uploader::run(const Request& request, const std::shared_ptr<Upload>& upload) {
  try {
    // An upload whose beginning was cancelled could not be aborted, since its ID would be unknown.
    if (upload) upload->id(persistent_writer());
    request({service_, client_, [this] {
               if (is_closed_) throw Cancelled();
             }});
  } catch (...) {
    const Lock lock(mutex_);
    if (!error_) error_ = std::current_exception();
  }
}

}  // namespace remote
}  // namespace ladle
