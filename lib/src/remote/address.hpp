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
  /// The host as in the Host header: with its port, unless that is the default port.
  std::string host;
  bool is_secure = false;
  bool is_loopback = false;

  /// The path and the query as they are sent, with their escapes.
  std::string_view path() const;
  std::string_view query() const;

  /// `text` may be relative to `base`. Returns nothing if it is malformed, or if its scheme is not
  /// http or https.
  static std::optional<Url> parse(std::string_view text, const Url* base = nullptr);
};

/// The credentials for one origin. After a redirect to another origin, only `ca_bundle` is used.
struct Credentials {
  std::string bearer_token;
  /// If there is an access key, requests are signed for `region`.
  std::string access_key;
  std::string secret_key;
  std::string session_token;
  /// Empty unless the origin is an S3 store.
  std::string region;
  /// The file of certificate authorities to trust in place of the system's.
  std::string ca_bundle;
  /// The advice to give the user if the server denies access.
  std::string advice;
};

/// Where requests for one object, or for one page of a listing, go.
struct Address {
  /// For messages.
  std::string name;
  Url url;
  std::shared_ptr<const Credentials> credentials;
  /// The target of the last redirect. Later requests go straight there, which saves a round trip.
  /// Only the client's thread uses it.
  std::unique_ptr<Url> shortcut = nullptr;
  /// The verb for messages, as in "cannot read".
  std::string_view action = "read";

  bool is_s3() const { return !credentials->region.empty(); }
};

/// Returns the address of an http or https URL. Its credentials include $LADLE_HTTP_TOKEN if that
/// is safe to send. Throws UsageError.
std::shared_ptr<Address> http_address(const std::string& location);

/// Returns the value of the first of these environment variables that is set and not empty, or else
/// an empty string.
std::string first_variable(std::initializer_list<const char*> names);

/// Throws UsageError if `value` cannot be sent in an HTTP header. `setting` names it in the
/// message.
void check_fits_a_header(std::string_view value, std::string_view setting);

}  // namespace ladle::remote
