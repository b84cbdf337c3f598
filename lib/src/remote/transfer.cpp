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
/// A server that is not there at all is mostly a wrong name.
constexpr unsigned kMostAttemptsToReach = 3;
/// A server that trickles is not away for a moment, so waiting for it seldom helps.
constexpr unsigned kMostAttemptsThatTrickle = 3;
/// Fewer bytes than this do not put off the timeout.
constexpr uint64_t kSignOfLife = 4 * kKiB;
constexpr unsigned kMostRedirects = 10;
constexpr auto kFirstPause = 100ms;
constexpr std::chrono::seconds kLongestPause = 5min;
/// An attempt that secures this much forgives the faults before it.
constexpr uint64_t kGoodProgress = 64 * kKiB;
constexpr size_t kLongestExplanation = 16 * kKiB;

template <class Value>
void set(CURL* handle, CURLoption option, Value value) {
  if (const CURLcode result = curl().easy_setopt(handle, option, value); result != CURLE_OK) {
    throw Error(fmt::format("libcurl refuses option {}: {}", static_cast<int>(option),
                            curl().easy_strerror(result)));
  }
}

/// With a folder of authorities beside its bundle, libcurl parses the bundle for each connection.
void trust(CURL* handle, const std::string& ca_bundle) {
  const char* const usual = curl().version_info(CURLVERSION_NOW)->cainfo;
  if (!ca_bundle.empty()) set(handle, CURLOPT_CAINFO, ca_bundle.c_str());
  if (!ca_bundle.empty() || usual != nullptr) curl().easy_setopt(handle, CURLOPT_CAPATH, nullptr);
}

std::vector<std::string> authorization(const Url& url, const Credentials& credentials) {
  if (!credentials.access_key.empty()) return signed_headers(url, credentials, std::time(nullptr));
  if (!credentials.bearer_token.empty())
    return {"Authorization: Bearer " + credentials.bearer_token};
  return {};
}

/// From half to all of a pause that doubles, so that requests which failed together part.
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

void Transfer::wait_until(const Monitor& monitor, const std::function<bool()>& is_ready) {
  const auto is_over = [&]() LADLE_REQUIRES(mutex_) { return has_ended_ || is_ready(); };
  for (auto next_check = Clock::now() + 50ms; !is_over();) {
    changed_.wait_for(mutex_, 50ms);
    if (is_over() || Clock::now() < next_check) continue;
    next_check = Clock::now() + 50ms;
    if (meter_ != nullptr) meter_->bytes_at_last_wait = meter_->bytes.load();
    const Unlock unlock(mutex_);
    monitor.check_in();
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
  if (url.origin == address_->url.origin) headers = authorization(url, credentials);
  headers.emplace_back("Accept-Encoding: identity");
  ask(headers);
  set_headers(handle, headers);
  set(handle, CURLOPT_URL, url.text.c_str());
  set(handle, CURLOPT_PATH_AS_IS, 1L);  // A key may have "..".
  // A proxy would see the token that is safe only because it stays on this machine.
  if (url.is_loopback) set(handle, CURLOPT_NOPROXY, "*");
  trust(handle, credentials.ca_bundle);
  // Ranges side by side are quicker on connections of their own.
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

void Transfer::set_headers(CURL* handle, const std::vector<std::string>& headers) {
  headers_.reset();
  for (const std::string& header : headers) {
    curl_slist* const list = curl().slist_append(headers_.get(), header.c_str());
    if (list == nullptr) throw std::bad_alloc();
    if (!headers_) headers_.reset(list, curl().slist_free_all);
  }
  set(handle, CURLOPT_HTTPHEADER, headers_.get());
}

/// No exception may pass through libcurl. Returning 0 to it ends the attempt.
size_t Transfer::guarded(size_t bytes, const std::function<size_t()>& action) {
  const Lock lock(mutex_);
  attempt_.recent_bytes += bytes;
  if (attempt_.recent_bytes >= kSignOfLife) restart_timeout();
  try {
    if (!has_ended_) return action();
  } catch (const PassingFault& fault) {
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
    // libcurl would decode it, and would not notice if it were cut.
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
    } catch (const PassingFault& fault) {
      attempt_.fault = fault.what();
      return plan_retry(handle, result);
    }
  } catch (...) {
    end(std::current_exception());
  }
  return {};
}

/// Ends the transfer or follows a redirect, unless it throws.
void Transfer::judge(CURLcode result) {
  const ReplyHead& head = attempt_.head;
  if (!attempt_.fault.empty()) throw PassingFault(attempt_.fault);
  if (attempt_.wants_body && result == CURLE_OK) {
    check_whole();
    return end(nullptr);
  }
  if (attempt_.wants_body || !attempt_.has_head) {
    if (result == CURLE_OK) throw PassingFault("the reply is cut short");
    if (has_trickled(result)) throw PassingFault("less than 4 KiB arrive within the timeout");
    if (may_pass(result)) throw PassingFault(curl().easy_strerror(result));
    throw_failed(*address_, result, curl_message_.data());
  }
  if (head.is_redirect() && !is_in_other_region(*address_, head)) return follow_redirect();
  if (head.asks_for_patience()) throw PassingFault(describe(head, attempt_.explanation));
  if (!std::exchange(uses_shortcut_, false)) throw_refused(*address_, head, attempt_.explanation);
  // Where a redirect leads is often valid for a while only.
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
    throw IoError(fmt::format("{}: cannot read: it redirects {}", address_->name, reason),
                  std::make_error_code(std::errc::protocol_error));
  };
  if (!redirected_) refuse("to what is no http or https URL");
  if (from.is_secure && !redirected_->is_secure) refuse("from https to http, which is not safe");
  if (++redirects_ > kMostRedirects) refuse("again and again");
}

Clock::duration Transfer::plan_retry(CURL* handle, CURLcode result) {
  // A range may begin again, which is no progress.
  if (secured_bytes() >= most_secured_ + kGoodProgress) faults_ = redirects_ = 0;
  most_secured_ = std::max(most_secured_, secured_bytes());
  curl_off_t asked_seconds = 0;
  curl().easy_getinfo(handle, CURLINFO_RETRY_AFTER, &asked_seconds);
  const bool is_absent = meter_->bytes == 0 &&
                         (result == CURLE_COULDNT_RESOLVE_HOST || result == CURLE_COULDNT_CONNECT);
  trickles_ = has_trickled(result) ? trickles_ + 1 : 0;
  if (++faults_ >= (is_absent ? kMostAttemptsToReach : kMostAttempts) ||
      std::min(trickles_, faults_) >= kMostAttemptsThatTrickle) {
    throw IoError(
        fmt::format("{}: cannot read: {}; tried {} times", address_->name, attempt_.fault, faults_),
        error_code_of(result));
  }
  if (asked_seconds > kLongestPause.count()) {
    throw IoError(fmt::format("{}: cannot read: {}; it asks for a pause of {} s", address_->name,
                              attempt_.fault, asked_seconds),
                  error_code_of(result));
  }
  ++meter_->retries;
  return std::max<Clock::duration>(back_off(faults_),
                                   std::chrono::seconds(std::max<curl_off_t>(asked_seconds, 0)));
}

}  // namespace ladle::remote
