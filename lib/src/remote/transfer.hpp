#pragma once

#include <array>
#include <chrono>
#include <exception>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "remote/address.hpp"
#include "remote/libraries.hpp"
#include "remote/reply.hpp"
#include "remote/signature.hpp"
#include "storage/monitor.hpp"

namespace ladle::remote {

using Clock = std::chrono::steady_clock;

/// The bytes that a request sends. They may be read more than once.
struct RequestBody {
  uint64_t size = 0;
  std::function<void(uint64_t offset, std::span<char> out)> read = {};
};

/// One request, including all the attempts that redirects and retries need. The client's thread
/// runs it, and any other thread may wait for it. A subclass says what to request and where the
/// body goes.
///
/// After a transient fault, the request is retried with back-off, a bounded number of times. Any
/// other fault ends the transfer, and is thrown to the waiting thread as an InputError or an
/// IoError.
class Transfer {
 public:
  explicit Transfer(std::shared_ptr<Address> address, SignedRequest request = {},
                    RequestBody body = {})
      : address_(std::move(address)), request_(std::move(request)), body_(std::move(body)) {}
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  virtual ~Transfer() = default;

  /// Waits until the transfer has ended, and throws its error if it failed. The job can be
  /// cancelled during the wait.
  void wait(const Monitor& monitor);
  /// The same, but `check_in` is called periodically, and may throw.
  void wait(const std::function<void()>& check_in);
  /// Cancels the transfer. Once this returns, the caller's memory is no longer used.
  void abandon();
  bool has_failed() const;

  // The rest is for the client's thread.

  /// Whether the transfer may be paused for long. Such a transfer does not count toward the limit
  /// on connections, so that it cannot block the others.
  virtual bool may_pause() const { return false; }
  bool has_ended() const;
  void begin_attempt(CURL* handle, RemoteMeter& meter);
  /// Returns how long to wait before the next attempt. The result is meaningless if the transfer
  /// has ended.
  Clock::duration end_attempt(CURL* handle, CURLcode result);
  /// If the transfer is paused and can take more bytes, clears the pause and returns true.
  bool try_unpause();
  Clock::duration idle_time() const;
  void fail(std::exception_ptr error);

 protected:
  /// A transient fault. It ends the current attempt, but not the transfer.
  struct TransientFault : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  // These are called under the lock. They may throw.

  /// Adds the request headers that the next attempt needs.
  virtual void add_request_headers(std::vector<std::string>& headers) = 0;
  /// Checks a reply's head, whose status is 200, 204, 206 or 416. Returns false if the transfer is
  /// complete without the body.
  virtual bool accept(const ReplyHead& head) = 0;
  /// Takes some bytes of the body. Returns false to pause the transfer until `wants_more` is true.
  /// The same bytes are then passed again.
  virtual bool take(std::string_view bytes) = 0;
  virtual bool wants_more() const { return true; }
  /// Called when the body has ended, as far as HTTP can tell. Throws if the body is incomplete.
  virtual void check_whole() = 0;
  /// The number of bytes that are safely received, so that the next attempt will not need them.
  virtual uint64_t secured_bytes() const = 0;

  const Address& address() const { return *address_; }
  /// Whether a request that changes something was sent more than once.
  bool was_sent_again() const { return times_sent_ > 1; }
  /// Waits until `is_ready` returns true or the transfer has ended. Throws the transfer's error.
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
    /// The bytes received since the timeout was last restarted.
    uint64_t recent_bytes = 0;
    uint64_t sent_bytes = 0;
    /// The start of the body of an error reply.
    std::string explanation;
    std::string fault;
  };

  static size_t on_header(char* bytes, size_t size, size_t count, void* transfer);
  static int on_connected(void* transfer, char* /*ip*/, char* /*own_ip*/, int /*port*/,
                          int /*own_port*/);
  static size_t on_send(char* out, size_t size, size_t count, void* transfer);
  static size_t on_body(char* bytes, size_t size, size_t count, void* transfer);
  size_t guarded(size_t bytes, const std::function<size_t()>& action);

  void wait_until(const std::function<void()>& check_in, const std::function<bool()>& is_ready)
      LADLE_REQUIRES(mutex_);
  void set_method(CURL* handle);
  void set_headers(CURL* handle, const std::vector<std::string>& headers);
  void restart_timeout();
  bool has_trickled(CURLcode result) const;
  void judge(CURLcode result) LADLE_REQUIRES(mutex_);
  void follow_redirect();
  Clock::duration plan_retry(CURL* handle, CURLcode result);
  void end(std::exception_ptr error) LADLE_REQUIRES(mutex_);

  std::shared_ptr<Address> address_;
  SignedRequest request_;
  RequestBody body_;
  RemoteMeter* meter_ = nullptr;
  /// Where the next attempt goes, if it does not go to the address's own URL.
  std::optional<Url> redirected_;
  bool uses_shortcut_ = false;
  unsigned redirects_ = 0;
  unsigned faults_ = 0;
  unsigned times_sent_ = 0;
  unsigned trickles_ = 0;  // The number of consecutive attempts that were too slow.
  uint64_t most_secured_ = 0;
  std::exception_ptr error_ LADLE_GUARDED_BY(mutex_);

  Attempt attempt_;
  Clock::time_point last_activity_;
  std::shared_ptr<curl_slist> headers_;
  std::array<char, CURL_ERROR_SIZE> curl_message_{};
};

/// A handle to a transfer. The destructor abandons the transfer.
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
