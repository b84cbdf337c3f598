#include "remote/address.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"
#include "remote/libraries.hpp"

namespace ladle::remote {
namespace {

std::string part_of(CURLU* url, CURLUPart part, unsigned flags = 0) {
  char* text = nullptr;
  if (curl().url_get(url, part, &text, flags) != CURLUE_OK) return "";
  const std::unique_ptr<char, decltype(curl().free)> owned(text, curl().free);
  return text;
}

bool is_loopback_host(const std::string& host) {
  constexpr uint32_t kLoopbackNet = 127;
  in_addr number{};
  if (inet_pton(AF_INET, host.c_str(), &number) == 1) {
    return ntohl(number.s_addr) >> 24 == kLoopbackNet;
  }
  return host == "localhost" || host == "[::1]";
}

/// A presigned URL carries its own credential, so the token was not meant for its server. AWS and
/// Google name the parameter "…Signature" in either letter case, and Azure names it "sig".
bool is_presigned(const Url& url) {
  return std::ranges::any_of(split_at('&', url.query()), [](const std::string& parameter) {
    const std::string name = lower_case(percent_decoded(parameter.substr(0, parameter.find('='))));
    return name == "sig" || name.ends_with("signature");
  });
}

}  // namespace

std::optional<Url> Url::parse(std::string_view text, const Url* base) {
  const std::unique_ptr<CURLU, decltype(curl().url_cleanup)> url(curl().url(), curl().url_cleanup);
  if (!url) throw std::bad_alloc();
  // People paste URLs with unescaped spaces and accents, and servers redirect to such URLs.
  const std::string escaped = percent_encoded(text, "!#$%&'()*+,/:;=?@[]");
  if (base != nullptr) curl().url_set(url.get(), CURLUPART_URL, base->text.c_str(), 0);
  if (curl().url_set(url.get(), CURLUPART_URL, escaped.c_str(), 0) != CURLUE_OK) return {};
  const std::string scheme = lower_case(part_of(url.get(), CURLUPART_SCHEME));
  if (scheme != "http" && scheme != "https") return {};
  const std::string host = lower_case(part_of(url.get(), CURLUPART_HOST));
  const std::string port = part_of(url.get(), CURLUPART_PORT, CURLU_NO_DEFAULT_PORT);
  const std::string host_and_port = port.empty() ? host : host + ":" + port;
  return Url{.text = part_of(url.get(), CURLUPART_URL),
             .origin = scheme + "://" + host_and_port,
             .host = host_and_port,
             .is_secure = scheme == "https",
             .is_loopback = is_loopback_host(host)};
}

std::string_view Url::path() const {
  const std::string_view rest = std::string_view(text).substr(text.find('/', text.find("//") + 2));
  return rest.substr(0, rest.find_first_of("?#"));
}

std::string_view Url::query() const {
  const std::string_view sent = std::string_view(text).substr(0, text.find('#'));
  const size_t mark = sent.find('?');
  return mark == std::string_view::npos ? "" : sent.substr(mark + 1);
}

std::shared_ptr<Address> http_address(const std::string& location) {
  const std::string name = name_of_location(location);
  const std::optional<Url> url = Url::parse(location);
  if (!url) throw UsageError(name + " is not a valid URL");
  const auto credentials = std::make_shared<Credentials>();
  credentials->ca_bundle = first_variable({"CURL_CA_BUNDLE", "SSL_CERT_FILE"});
  const std::string token(trimmed(first_variable({"LADLE_HTTP_TOKEN"})));
  if (is_presigned(*url)) {
    credentials->advice = "its signature may have expired";
  } else if (token.empty()) {
    credentials->advice = "if it needs a token, set LADLE_HTTP_TOKEN";
  } else if (url->is_secure || url->is_loopback) {
    check_fits_a_header(token, "LADLE_HTTP_TOKEN");
    credentials->bearer_token = token;
    credentials->advice = "check LADLE_HTTP_TOKEN";
  } else {
    credentials->advice = "LADLE_HTTP_TOKEN is sent over https only";
  }
  return std::make_shared<Address>(Address{name, *url, credentials});
}

std::string first_variable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* value = std::getenv(name); value != nullptr && *value != '\0') return value;
  }
  return "";
}

void check_fits_a_header(std::string_view value, std::string_view setting) {
  if (std::ranges::all_of(value, [](char byte) { return byte >= ' ' && byte <= '~'; })) return;
  throw UsageError(fmt::format("{} has a line end, or another byte that it cannot have", setting));
}

}  // namespace ladle::remote
