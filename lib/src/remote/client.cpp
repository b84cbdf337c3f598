#include "remote/client.hpp"

#include <algorithm>
#include <csignal>
#include <list>
#include <new>
#include <vector>

#include "ladle/error.hpp"

namespace ladle::remote {
namespace {

using namespace std::chrono_literals;

/// Blocks SIGPIPE on this thread until the end of its scope, so that a connection that was reset
/// does not kill the process.
class NoSigpipe {
 public:
  NoSigpipe() {
    sigemptyset(&sigpipe_);
    sigaddset(&sigpipe_, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &sigpipe_, &before_);
  }
  NoSigpipe(const NoSigpipe&) = delete;
  NoSigpipe& operator=(const NoSigpipe&) = delete;
  ~NoSigpipe() {
    const timespec at_once{};
    sigtimedwait(&sigpipe_, nullptr, &at_once);
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

 private:
  sigset_t sigpipe_{};
  sigset_t before_{};
};

curl_off_t number_of(CURL* handle, CURLINFO what) {
  curl_off_t number = 0;
  curl().easy_getinfo(handle, what, &number);
  return number;
}

}  // namespace

/// The event loop that the client's thread runs.
class Client::Loop {
 public:
  Loop(Client& client, CURLM* multi) : client_(client), multi_(multi) {}
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): curl() throws only until libcurl is loaded.
  ~Loop() {
    for (Slot& slot : slots_) {
      slot.transfer->abandon();
      release(slot);
    }
    std::ranges::for_each(idle_handles_, curl().easy_cleanup);
    curl().multi_cleanup(multi_);
  }

  void run() {
    while (admit()) {
      const Clock::duration patience = tend_slots();
      int running = 0;
      curl().multi_perform(multi_, &running);
      if (!end_finished_attempts()) {
        const auto milliseconds = std::chrono::ceil<std::chrono::milliseconds>(patience).count();
        curl().multi_poll(multi_, nullptr, 0, static_cast<int>(milliseconds), nullptr);
      }
      measure_bandwidth();
    }
  }

 private:
  /// A transfer that has left the queue. Between attempts, its `handle` is null.
  struct Slot {
    std::shared_ptr<Transfer> transfer;
    CURL* handle = nullptr;
    Clock::time_point next_attempt = {};
  };

  /// Frees the slots of the transfers that have ended, and fills them from the queue. Returns false
  /// if the loop must stop.
  bool admit() {
    slots_.remove_if([this](Slot& slot) {
      if (!slot.transfer->has_ended()) return false;
      release(slot);
      return true;
    });
    auto taken =
        std::ranges::count_if(slots_, [](Slot& slot) { return !slot.transfer->may_pause(); });
    const Lock lock(client_.mutex_);
    for (auto& queued = client_.queued_; !queued.empty() && taken < client_.connections_;
         queued.pop_front()) {
      if (queued.front()->has_ended()) continue;
      taken += queued.front()->may_pause() ? 0 : 1;
      slots_.push_back({std::move(queued.front())});
    }
    return !client_.is_stopping_;
  }

  /// Starts the attempts that are due, resumes paused transfers, and ends attempts that have timed
  /// out. Returns how long the loop may sleep before the next call.
  Clock::duration tend_slots() {
    Clock::duration patience = slots_.empty() ? 1h : Clock::duration(50ms);
    const Clock::time_point now = Clock::now();
    for (Slot& slot : slots_) {
      if (slot.handle == nullptr && slot.next_attempt > now) {
        patience = std::min(patience, slot.next_attempt - now);
      } else if (slot.handle == nullptr) {
        begin_attempt(slot);
      } else if (slot.transfer->try_unpause()) {
        const CURLcode result = curl().easy_pause(slot.handle, CURLPAUSE_CONT);
        if (result != CURLE_OK) end_attempt(slot, result);
      } else if (slot.transfer->idle_time() > client_.timeout_) {
        end_attempt(slot, CURLE_OPERATION_TIMEDOUT);
      }
    }
    return patience;
  }

  void begin_attempt(Slot& slot) {
    try {
      if (idle_handles_.empty()) idle_handles_.push_back(curl().easy_init());
      slot.handle = idle_handles_.back();
      idle_handles_.pop_back();
      if (slot.handle == nullptr) throw std::bad_alloc();
      slot.transfer->begin_attempt(slot.handle, client_.meter_);
      if (curl().multi_add_handle(multi_, slot.handle) != CURLM_OK) throw std::bad_alloc();
    } catch (...) {
      slot.transfer->fail(std::current_exception());
    }
  }

  /// Returns false if no attempt had finished.
  bool end_finished_attempts() {
    bool has_any = false;
    for (int left = 0; const CURLMsg* message = curl().multi_info_read(multi_, &left);) {
      Slot& slot = *std::ranges::find(slots_, message->easy_handle, &Slot::handle);
      if (message->data.result == CURLE_OK) measure_latency(slot.handle);
      end_attempt(slot, message->data.result);
      has_any = true;
    }
    return has_any;
  }

  void end_attempt(Slot& slot, CURLcode result) {
    slot.next_attempt = Clock::now() + slot.transfer->end_attempt(slot.handle, result);
    release(slot);
  }

  /// Takes back the slot's handle. The connection stays open for reuse, unless a reply was aborted.
  void release(Slot& slot) {
    if (slot.handle == nullptr) return;
    curl().multi_remove_handle(multi_, slot.handle);
    curl().easy_reset(slot.handle);
    idle_handles_.push_back(std::exchange(slot.handle, nullptr));
  }

  /// Keeps the minimum, since a request that waits behind the job's other requests says nothing
  /// about the link.
  void measure_latency(CURL* handle) {
    const curl_off_t microseconds = number_of(handle, CURLINFO_STARTTRANSFER_TIME_T) -
                                    number_of(handle, CURLINFO_PRETRANSFER_TIME_T);
    const double seconds = static_cast<double>(microseconds) / 1e6;
    const Lock lock(client_.mutex_);
    if (seconds > 0) client_.least_latency_ = std::min(client_.least_latency_.value_or(1), seconds);
  }

  void measure_bandwidth() {
    const auto gets_bulk = [](const Slot& slot) {
      return slot.handle != nullptr && !slot.transfer->may_pause() &&
             number_of(slot.handle, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T) >= curl_off_t{kMiB};
    };
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> time = now - std::exchange(measured_at_, now);
    const uint64_t bytes = client_.meter_.bytes;
    const uint64_t new_bytes = bytes - std::exchange(measured_bytes_, bytes);
    if (!std::exchange(gets_bulk_, std::ranges::any_of(slots_, gets_bulk))) return;
    const Lock lock(client_.mutex_);
    client_.bulk_seconds_ += time.count();
    client_.bulk_bytes_ += new_bytes;
  }

  const NoSigpipe no_sigpipe_;
  Client& client_;
  CURLM* multi_;
  std::list<Slot> slots_;
  std::vector<CURL*> idle_handles_;

  Clock::time_point measured_at_;
  uint64_t measured_bytes_ = 0;
  bool gets_bulk_ = false;
};

Client::Client(unsigned connections, Clock::duration timeout, ThreadPool& pool, RemoteMeter& meter)
    : connections_(connections), timeout_(timeout), pool_(pool), meter_(meter) {}

void Client::submit(std::shared_ptr<Transfer> transfer) {
  const Lock lock(mutex_);
  if (!thread_) {
    std::unique_ptr<CURLM, decltype(curl().multi_cleanup)> multi(curl().multi_init(),
                                                                 curl().multi_cleanup);
    if (!multi) throw std::bad_alloc();
    // Without this, libcurl closes the connections that are idle during a lull.
    curl().multi_setopt(multi.get(), CURLMOPT_MAXCONNECTS, long{connections_});
    // The loop is noexcept, since running out of memory in it would otherwise leave the other
    // threads waiting for ever.
    // NOLINTNEXTLINE(bugprone-exception-escape)
    thread_.emplace(pool_.start([this, own = multi.get()]() noexcept { Loop(*this, own).run(); }));
    multi_ = multi.release();
  }
  queued_.push_back(std::move(transfer));
  if (queued_.size() == 1) curl().multi_wakeup(multi_);
}

void Client::wake() {
  const Lock lock(mutex_);
  if (thread_) curl().multi_wakeup(multi_);
}

Link Client::link() const {
  constexpr double kUsualLatency = 0.03;
  constexpr double kUsualBandwidth = 100e6;
  // Caps the assumed product of bandwidth and latency. A distant server seldom reaches the usual
  // bandwidth, and assuming that it does would turn a few reads into a whole download.
  constexpr double kMostAssumedUnderWay = 4e6;
  constexpr double kEnoughSeconds = 0.2;
  const Lock lock(mutex_);
  const double latency = least_latency_.value_or(kUsualLatency);
  if (bulk_seconds_ < kEnoughSeconds || bulk_bytes_ == 0) {
    return {latency, std::min(kUsualBandwidth, kMostAssumedUnderWay / latency), connections_};
  }
  return {latency, static_cast<double>(bulk_bytes_) / bulk_seconds_, connections_};
}

void Client::disconnect() {
  {
    const Lock lock(mutex_);
    if (!thread_) return;
    is_stopping_ = true;
    curl().multi_wakeup(multi_);
  }
  thread_.reset();
  const Lock lock(mutex_);
  is_stopping_ = false;
  for (const auto& transfer : std::exchange(queued_, {})) transfer->abandon();
}

}  // namespace ladle::remote
