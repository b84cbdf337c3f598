#include "remote/transfer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "base/text.hpp"
#include "ladle/ladle.hpp"
#include "remote/refusal.hpp"
#include "remote/signature.hpp"

namespace ladle::remote {
namespace {

using namespace std::chrono_literals;

constexpr unsigned kMostAttempts = 7;
/// If a server cannot be reached at all, its name is usually wrong.
constexpr unsigned kMostAttemptsToReach = 3;
/// A server that sends very slowly is not just briefly down, so more attempts seldom help.
constexpr unsigned kMostAttemptsThatTrickle = 3;
/// The timeout restarts only after this many bytes have arrived.
constexpr uint64_t kSignOfLife = 4 * kKiB;
constexpr unsigned kMostRedirects = 10;
constexpr auto kFirstPause = 100ms;
constexpr std::chrono::seconds kLongestPause = 5min;
/// An attempt that gains this many bytes resets the counts of faults and redirects.
constexpr uint64_t kGoodProgress = 64 * kKiB;
constexpr size_t kLongestExplanation = 16 * kKiB;

template <class Value>
void set(CURL* handle, CURLoption option, Value value) {
  if (const CURLcode result = curl().easy_setopt(handle, option, value); result != CURLE_OK) {
    throw Error(fmt::format("libcurl refuses option {}: {}", static_cast<int>(option),
                            curl().easy_strerror(result)));
  }
}

/// Sets the certificate authorities to trust. If there is a bundle, the folder of authorities is
/// turned off, since with both libcurl parses the bundle again for each connection.
void trust(CURL* handle, const std::string& ca_bundle) {
  const char* const usual = curl().version_info(CURLVERSION_NOW)->cainfo;
  if (!ca_bundle.empty()) set(handle, CURLOPT_CAINFO, ca_bundle.c_str());
  if (!ca_bundle.empty() || usual != nullptr) curl().easy_setopt(handle, CURLOPT_CAPATH, nullptr);
}

std::vector<std::string> authorization(const Url& url, const SignedRequest& request,
                                       const Credentials& credentials) {
  if (!credentials.access_key.empty())
    return signed_headers(url, request, credentials, std::time(nullptr));
  if (!credentials.bearer_token.empty())
    return {"Authorization: Bearer " + credentials.bearer_token};
  return {};
}

/// Returns the pause before a retry. Its limit doubles with each fault. The pause is scattered
/// between half the limit and the limit, so that requests which failed together retry at different
/// times.
Clock::duration back_off(unsigned faults) {
  const Clock::duration longest = kFirstPause * (1U << (faults - 1));
  constexpr Clock::rep kScatter = 7919;
  return longest - Clock::now().time_since_epoch() % longest * kScatter % (longest / 2);
}

}  // namespace

void Transfer::wait(const Monitor& monitor) {
  const Lock lock(mutex_);
  wait_until(monitor, [] { return false; });
}

void Transfer::wait(const std::function<void()>& check_in) {
  const Lock lock(mutex_);
  wait_until(check_in, [] { return false; });
}

void Transfer::wait_until(const Monitor& monitor, const std::function<bool()>& is_ready) {
  wait_until([&] { monitor.check_in(); }, is_ready);
}

void Transfer::wait_until(const std::function<void()>& check_in,
                          const std::function<bool()>& is_ready) {
  const auto is_over = [&]() LADLE_REQUIRES(mutex_) { return has_ended_ || is_ready(); };
  for (auto next_check = Clock::now() + 50ms; !is_over();) {
    changed_.wait_for(mutex_, 50ms);
    if (is_over() || Clock::now() < next_check) continue;
    next_check = Clock::now() + 50ms;
    if (meter_ != nullptr) meter_->bytes_at_last_wait = meter_->bytes.load();
    const Unlock unlock(mutex_);
    check_in();
  }
  if (error_) std::rethrow_exception(error_);
}

void Transfer::abandon() {
  fail(std::make_exception_ptr(Cancelled()));
}

void Transfer::fail(std::exception_ptr error) {
  const Lock lock(mutex_);
  end(std::move(error));
}

void Transfer::end(std::exception_ptr error) {
  if (std::exchange(has_ended_, true)) return;
  error_ = std::move(error);
  changed_.notify_all();
}

bool Transfer::has_failed() const {
  const Lock lock(mutex_);
  return error_ != nullptr;
}

bool Transfer::has_ended() const {
  const Lock lock(mutex_);
  return has_ended_;
}

bool Transfer::try_unpause() {
  const Lock lock(mutex_);
  if (!attempt_.is_paused || !wants_more()) return false;
  attempt_.is_paused = false;
  restart_timeout();
  return true;
}

void Transfer::restart_timeout() {
  last_activity_ = Clock::now();
  attempt_.recent_bytes = 0;
}

Clock::duration Transfer::idle_time() const {
  return attempt_.is_paused ? Clock::duration() : Clock::now() - last_activity_;
}

void Transfer::begin_attempt(CURL* handle, RemoteMeter& meter) {
  const Lock lock(mutex_);
  meter_ = &meter;
  ++meter.requests;
  attempt_ = {};
  restart_timeout();
  curl_message_.front() = '\0';
  if (redirects_ == 0 && faults_ == 0 && address_->shortcut) {
    redirected_ = *address_->shortcut;
    uses_shortcut_ = true;
  }
  const Url& url = redirected_ ? *redirected_ : address_->url;
  const Credentials& credentials = *address_->credentials;
  std::vector<std::string> headers;
  if (url.origin == address_->url.origin) headers = authorization(url, request_, credentials);
  headers.emplace_back("Accept-Encoding: identity");
  add_request_headers(headers);
  set_headers(handle, headers);
  set_method(handle);
  set(handle, CURLOPT_URL, url.text.c_str());
  set(handle, CURLOPT_PATH_AS_IS, 1L);  // A key may have "..".
  // Bypass proxies for a loopback host. Its token is safe only while it stays on this machine.
  if (url.is_loopback) set(handle, CURLOPT_NOPROXY, "*");
  trust(handle, credentials.ca_bundle);
  // Use HTTP/1.1, since parallel ranges are faster on separate connections.
  set(handle, CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
  set(handle, CURLOPT_USERAGENT,
      fmt::format("ladle/{} libcurl/{}", version(), curl().version_info(CURLVERSION_NOW)->version)
          .c_str());
  set(handle, CURLOPT_NOSIGNAL, 1L);
  set(handle, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
  set(handle, CURLOPT_BUFFERSIZE, static_cast<long>(64 * kKiB));
  set(handle, CURLOPT_ERRORBUFFER, curl_message_.data());
  set(handle, CURLOPT_HEADERFUNCTION, &on_header);
  set(handle, CURLOPT_HEADERDATA, this);
  set(handle, CURLOPT_WRITEFUNCTION, &on_body);
  set(handle, CURLOPT_WRITEDATA, this);
}

void Transfer::set_method(CURL* handle) {
  if (request_.method == "GET") return;
  if (request_.method == "HEAD") return set(handle, CURLOPT_NOBODY, 1L);
  set(handle, CURLOPT_CUSTOMREQUEST, request_.method.c_str());
  if (request_.method == "DELETE") return;
  set(handle, CURLOPT_PREREQFUNCTION, &on_connected);
  set(handle, CURLOPT_PREREQDATA, this);
  set(handle, CURLOPT_UPLOAD, 1L);
  set(handle, CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(body_.size));
  set(handle, CURLOPT_READFUNCTION, &on_send);
  set(handle, CURLOPT_READDATA, this);
}

void Transfer::set_headers(CURL* handle, const std::vector<std::string>& headers) {
  headers_.reset();
  for (const std::string& header : headers) {
    curl_slist* const list = curl().slist_append(headers_.get(), header.c_str());
    if (list == nullptr) throw std::bad_alloc();
    if (!headers_) headers_.reset(list, curl().slist_free_all);
  }
  set(handle, CURLOPT_HTTPHEADER, headers_.get());
}

/// Runs `action` for a libcurl callback, and catches its exceptions, which must not pass through
/// libcurl. Returning 0 to libcurl ends the attempt.
size_t Transfer::guarded(size_t bytes, const std::function<size_t()>& action) {
  const Lock lock(mutex_);
  attempt_.recent_bytes += bytes;
  // While S3 joins the parts of a large upload, it sends a space now and then.
  if (attempt_.recent_bytes >= kSignOfLife || request_.method == "POST") restart_timeout();
  try {
    if (!has_ended_) return action();
  } catch (const TransientFault& fault) {
    attempt_.fault = fault.what();
  } catch (...) {
    end(std::current_exception());
  }
  return 0;
}

size_t Transfer::on_header(char* bytes, size_t /*size*/, size_t count, void* transfer) {
  Transfer& self = *static_cast<Transfer*>(transfer);
  return self.guarded(count, [&]() LADLE_REQUIRES(self.mutex_) {
    Attempt& attempt = self.attempt_;
    const std::string_view line(bytes, count);
    if (attempt.has_head) return count;  // A trailer.
    attempt.head.add_line(line);
    attempt.has_head = (line == "\r\n" || line == "\n") && attempt.head.status >= 200;
    if (!attempt.has_head || (!attempt.head.is_success() && attempt.head.status != 416)) {
      return count;
    }
    // libcurl would decode any other transfer coding, and would not notice if the body were cut
    // off.
    if (const std::string& coding = attempt.head.transfer_coding;
        !coding.empty() && !is_among(coding, "chunked identity")) {
      throw InputError(fmt::format(
          "{}: its Transfer-Encoding is {}, which ladle did not ask for; download it first",
          self.address_->name, quote(coding)));
    }
    self.restart_timeout();
    if (self.redirected_) self.address_->shortcut = std::make_unique<Url>(*self.redirected_);
    attempt.wants_body = self.accept(attempt.head);
    if (!attempt.wants_body) self.end(nullptr);
    return count;
  });
}

/// If a connection that was kept open dies, libcurl sends the request again without telling.
int Transfer::on_connected(void* transfer, char* /*ip*/, char* /*own_ip*/, int /*port*/,
                           int /*own_port*/) {
  ++static_cast<Transfer*>(transfer)->times_sent_;
  return CURL_PREREQFUNC_OK;
}

size_t Transfer::on_send(char* out, size_t /*size*/, size_t count, void* transfer) {
  Transfer& self = *static_cast<Transfer*>(transfer);
  uint64_t& sent = self.attempt_.sent_bytes;
  count = std::min<uint64_t>(count, self.body_.size - sent);
  if (count == 0) return 0;
  const size_t done = self.guarded(count, [&] {
    self.body_.read(std::exchange(sent, sent + count), {out, count});
    self.meter_->sent_bytes += count;
    return count;
  });
  return done == count ? count : CURL_READFUNC_ABORT;
}

size_t Transfer::on_body(char* bytes, size_t /*size*/, size_t count, void* transfer) {
  Transfer& self = *static_cast<Transfer*>(transfer);
  return self.guarded(count, [&]() -> size_t {
    Attempt& attempt = self.attempt_;
    if (!attempt.wants_body) {
      self.meter_->bytes += count;
      attempt.explanation.append(bytes, count);
      return attempt.explanation.size() < kLongestExplanation ? count : 0;
    }
    attempt.is_paused = !self.take({bytes, count});
    if (attempt.is_paused) return CURL_WRITEFUNC_PAUSE;
    self.meter_->bytes += count;
    return count;
  });
}

Clock::duration Transfer::end_attempt(CURL* handle, CURLcode result) {
  const Lock lock(mutex_);
  if (has_ended_) return {};
  try {
    try {
      judge(result);
    } catch (const TransientFault& fault) {
      attempt_.fault = fault.what();
      return plan_retry(handle, result);
    }
  } catch (...) {
    end(std::current_exception());
  }
  return {};
}

/// Handles the end of an attempt: completes the transfer, or follows a redirect, or throws.
void Transfer::judge(CURLcode result) {
  const ReplyHead& head = attempt_.head;
  if (!attempt_.fault.empty()) throw TransientFault(attempt_.fault);
  if (attempt_.wants_body && result == CURLE_OK) {
    check_whole();
    return end(nullptr);
  }
  if (attempt_.wants_body || !attempt_.has_head) {
    if (result == CURLE_OK) throw TransientFault("the reply is cut short");
    if (has_trickled(result)) throw TransientFault("less than 4 KiB arrive within the timeout");
    if (is_transient(result)) throw TransientFault(curl().easy_strerror(result));
    throw_failed(*address_, result, curl_message_.data());
  }
  if (head.is_redirect() && !is_in_other_region(*address_, head)) return follow_redirect();
  if (is_transient(head, attempt_.explanation))
    throw TransientFault(describe(head, attempt_.explanation));
  if (!std::exchange(uses_shortcut_, false)) throw_refused(*address_, head, attempt_.explanation);
  // The remembered redirect target may have expired, so retry with the original URL.
  address_->shortcut.reset();
  redirected_.reset();
  ++redirects_;
}

bool Transfer::has_trickled(CURLcode result) const {
  return result == CURLE_OPERATION_TIMEDOUT && attempt_.recent_bytes > 0;
}

void Transfer::follow_redirect() {
  const Url from = redirected_.value_or(address_->url);
  redirected_ = Url::parse(attempt_.head.location, &from);
  const auto refuse = [this](std::string_view reason) {
    throw IoError(
        fmt::format("{}: cannot {}: it redirects {}", address_->name, address_->action, reason),
        std::make_error_code(std::errc::protocol_error));
  };
  if (!redirected_) refuse("to what is no http or https URL");
  if (from.is_secure && !redirected_->is_secure) refuse("from https to http, which is not safe");
  if (++redirects_ > kMostRedirects) refuse("again and again");
}

Clock::duration Transfer::plan_retry(CURL* handle, CURLcode result) {
  // Compare with the best attempt so far, since a range that starts again has made no progress.
  if (secured_bytes() >= most_secured_ + kGoodProgress) faults_ = redirects_ = 0;
  most_secured_ = std::max(most_secured_, secured_bytes());
  curl_off_t asked_seconds = 0;
  curl().easy_getinfo(handle, CURLINFO_RETRY_AFTER, &asked_seconds);
  const bool is_absent = meter_->bytes == 0 &&
                         (result == CURLE_COULDNT_RESOLVE_HOST || result == CURLE_COULDNT_CONNECT);
  trickles_ = has_trickled(result) ? trickles_ + 1 : 0;
  ++faults_;
  if (faults_ >= (is_absent ? kMostAttemptsToReach : kMostAttempts) ||
      std::min(trickles_, faults_) >= kMostAttemptsThatTrickle) {
    throw IoError(fmt::format("{}: cannot {}: {}; tried {} times", address_->name, address_->action,
                              attempt_.fault, faults_),
                  error_code_of(result));
  }
  if (asked_seconds > kLongestPause.count()) {
    throw IoError(fmt::format("{}: cannot {}: {}; it asks for a pause of {} s", address_->name,
                              address_->action, attempt_.fault, asked_seconds),
                  error_code_of(result));
  }
  ++meter_->retries;
  return std::max<Clock::duration>(back_off(faults_),
                                   std::chrono::seconds(std::max<curl_off_t>(asked_seconds, 0)));
}

}  // namespace ladle::remote
