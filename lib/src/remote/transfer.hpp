#pragma once

#include <array>
#include <chrono>
#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "remote/address.hpp"
#include "remote/libraries.hpp"
#include "remote/reply.hpp"
#include "storage/monitor.hpp"

namespace ladle::remote {

using Clock = std::chrono::steady_clock;

/// One GET, with as many attempts as its redirects and its faults take. The client's thread carries
/// it out, and any other waits for it. A subclass says what to ask for and where the body goes.
///
/// A fault that may pass is tried again, with back-off and a bounded number of times. Any other
/// ends the transfer, and reaches whoever waits for it as an InputError or an IoError.
class Transfer {
 public:
  explicit Transfer(std::shared_ptr<Address> address) : address_(std::move(address)) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  virtual ~Transfer() = default;

  /// Until it has ended well. Meanwhile the job can be cancelled.
  void wait(const Monitor& monitor);
  /// Once this returns, nothing is written to the caller's memory.
  void abandon();
  bool has_failed() const;

  // The rest is for the client's thread.

  /// Whether it may stand still for long, and so must not keep others from their connections.
  virtual bool may_pause() const { return false; }
  bool has_ended() const;
  void begin_attempt(CURL* handle, RemoteMeter& meter);
  /// How long to wait before the next. It is meaningless if the transfer has ended.
  Clock::duration end_attempt(CURL* handle, CURLcode result);
  /// Whether it was paused, and now wants more.
  bool try_unpause();
  Clock::duration idle_time() const;
  void fail(std::exception_ptr error);

 protected:
  /// Ends an attempt, but not the transfer.
  struct PassingFault : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  // These are called under the lock. They may throw.

  /// Adds what the next attempt needs.
  virtual void ask(std::vector<std::string>& headers) = 0;
  /// For a head of status 200, 206 or 416. False if the transfer is complete without the body.
  virtual bool accept(const ReplyHead& head) = 0;
  /// False to pause, until `wants_more`; the bytes then come again.
  virtual bool take(std::string_view bytes) = 0;
  virtual bool wants_more() const { return true; }
  /// The body has ended, as far as HTTP can tell.
  virtual void check_whole() = 0;
  /// The bytes that the next attempt will not need.
  virtual uint64_t secured_bytes() const = 0;

  const Address& address() const { return *address_; }
  /// Until `is_ready` holds, or the transfer has ended. Throws its error.
  void wait_until(const Monitor& monitor, const std::function<bool()>& is_ready)
      LADLE_REQUIRES(mutex_);

  mutable Mutex mutex_;
  Condition changed_;
  bool has_ended_ LADLE_GUARDED_BY(mutex_) = false;

 private:
  struct Attempt {
    ReplyHead head;
    bool has_head = false;
    bool wants_body = false;
    bool is_paused = false;
    /// Since the timeout last began.
    uint64_t recent_bytes = 0;
    /// The start of a refusal's body.
    std::string explanation;
    std::string fault;
  };

  static size_t on_header(char* bytes, size_t size, size_t count, void* transfer);
  static size_t on_body(char* bytes, size_t size, size_t count, void* transfer);
  size_t guarded(size_t bytes, const std::function<size_t()>& action);

  void set_headers(CURL* handle, const std::vector<std::string>& headers);
  void restart_timeout();
  bool has_trickled(CURLcode result) const;
  void judge(CURLcode result) LADLE_REQUIRES(mutex_);
  void follow_redirect();
  Clock::duration plan_retry(CURL* handle, CURLcode result);
  void end(std::exception_ptr error) LADLE_REQUIRES(mutex_);

  std::shared_ptr<Address> address_;
  RemoteMeter* meter_ = nullptr;
  /// Where the next attempt goes, if not to the address.
  std::optional<Url> redirected_;
  bool uses_shortcut_ = false;
  unsigned redirects_ = 0;
  unsigned faults_ = 0;
  unsigned trickles_ = 0;  // The attempts in a row that were too slow.
  uint64_t most_secured_ = 0;
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);

  Attempt attempt_;
  Clock::time_point last_activity_;
  std::shared_ptr<curl_slist> headers_;
  std::array<char, CURL_ERROR_SIZE> curl_message_{};
};

/// Abandons its transfer when it ends.
template <class Kind>
class Pending {
 public:
  explicit Pending(std::shared_ptr<Kind> transfer) : transfer_(std::move(transfer)) {}
  Pending(Pending&&) noexcept = default;
  Pending& operator=(Pending&&) = delete;
  ~Pending() {
    if (transfer_) transfer_->abandon();
  }

  Kind* operator->() const { return transfer_.get(); }

 private:
  std::shared_ptr<Kind> transfer_;
};

}  // namespace ladle::remote
