#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace ladle::remote {

/// An http or https URL, as libcurl understands it.
struct Url {
  std::string text;
  /// Its scheme, host and port.
  std::string origin;
  /// As in the Host header: with its port, unless that is the default.
  std::string host;
  bool is_secure = false;
  bool is_loopback = false;

  /// Both are as they are sent, with their escapes.
  std::string_view path() const;
  std::string_view query() const;

  /// `text` may be relative to `base`. Empty if it is malformed, or of another scheme.
  static std::optional<Url> parse(std::string_view text, const Url* base = nullptr);
};

/// How to be trusted by one origin. None of it but `ca_bundle` goes to another.
struct Credentials {
  std::string bearer_token;
  /// With a key, requests are signed for that region of S3.
  std::string access_key;
  std::string secret_key;
  std::string session_token;
  /// Empty unless it is S3.
  std::string region;
  /// The authorities to trust instead of the system's.
  std::string ca_bundle;
  /// What to do if they are refused.
  std::string advice;
};

/// Where requests for one object, or for one page of a listing, go.
struct Address {
  /// For messages.
  std::string name;
  Url url;
  std::shared_ptr<const Credentials> credentials;
  /// Where the last redirect led, which saves the later requests a round trip. Only the client's
  /// thread uses it.
  std::unique_ptr<Url> shortcut = nullptr;

  bool is_s3() const { return !credentials->region.empty(); }
};

/// With $LADLE_HTTP_TOKEN, if that is safe to send. Throws UsageError.
std::shared_ptr<Address> http_address(const std::string& location);

/// The first of those variables that is set and not empty, or else an empty string.
std::string first_variable(std::initializer_list<const char*> names);

/// Throws UsageError if the value of that setting could not be one line of a request.
void check_fits_a_header(std::string_view value, std::string_view setting);

}  // namespace ladle::remote
