#include "remote/signature.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.hpp"
#include "base/url.hpp"
#include "ladle/error.hpp"
#include "remote/libraries.hpp"

namespace ladle::remote {
namespace {

using Digest = std::array<unsigned char, SHA256_DIGEST_LENGTH>;

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::string in_hex(std::string_view digest) {
  return fmt::format("{:02x}", fmt::join(bytes_of(digest), bytes_of(digest) + digest.size(), ""));
}

std::string sha256(std::string_view text) {
  Digest digest{};
  if (crypto().SHA256(bytes_of(text), text.size(), digest.data()) == nullptr) {
    throw Error("libcrypto cannot compute SHA-256");
  }
  return {digest.begin(), digest.end()};
}

std::string hmac(std::string_view key, std::string_view text) {
  Digest digest{};
  if (crypto().HMAC(crypto().EVP_sha256(), key.data(), static_cast<int>(key.size()), bytes_of(text),
                    text.size(), digest.data(), nullptr) == nullptr) {
    throw Error("libcrypto cannot compute an HMAC");
  }
  return {digest.begin(), digest.end()};
}

/// To check a signature, a server decodes the URL and escapes it again in a canonical way. A
/// redirect may have escaped the URL differently.
std::string canonical(std::string_view text, std::string_view kept = "") {
  return percent_encoded(percent_decoded(text), kept);
}

std::string canonical_query(std::string_view query) {
  std::vector<std::pair<std::string, std::string>> parameters;
  for (const std::string& parameter : split_at('&', query)) {
    if (parameter.empty()) continue;
    const size_t sign = parameter.find('=');
    parameters.emplace_back(canonical(parameter.substr(0, sign)),
                            sign == std::string::npos ? "" : canonical(parameter.substr(sign + 1)));
  }
  std::ranges::sort(parameters);
  std::string joined;
  for (const auto& [name, value] : parameters) {
    joined += fmt::format("{}{}={}", joined.empty() ? "" : "&", name, value);
  }
  return joined;
}

}  // namespace

std::vector<std::string> signed_headers(const Url& url, const SignedRequest& request,
                                        const Credentials& credentials, std::time_t time) {
  const std::string moment = fmt::format("{:%Y%m%dT%H%M%SZ}", fmt::gmtime(time));
  const std::string day = moment.substr(0, moment.find('T'));
  const std::string body_hash = request.body_hash.empty() ? in_hex(sha256("")) : request.body_hash;
  std::map<std::string, std::string> headers = {
      {"host", url.host}, {"x-amz-content-sha256", body_hash}, {"x-amz-date", moment}};
  headers.insert(request.amz_headers.begin(), request.amz_headers.end());
  if (!credentials.session_token.empty()) {
    headers["x-amz-security-token"] = credentials.session_token;
  }

  std::vector<std::string> lines;
  std::vector<std::string> names;
  std::string canonical_headers;
  for (const auto& [name, value] : headers) {
    lines.push_back(fmt::format("{}: {}", name, value));
    names.push_back(name);
    canonical_headers += fmt::format("{}:{}\n", name, value);
  }
  const std::string text = fmt::format("{}\n{}\n{}\n{}\n{}\n{}", request.method,
                                       canonical(url.path(), "/"), canonical_query(url.query()),
                                       canonical_headers, fmt::join(names, ";"), body_hash);

  const std::string scope = fmt::format("{}/{}/s3/aws4_request", day, credentials.region);
  std::string key = "AWS4" + credentials.secret_key;
  for (const std::string& part : split_at('/', scope)) key = hmac(key, part);
  const std::string signature = in_hex(
      hmac(key, fmt::format("AWS4-HMAC-SHA256\n{}\n{}\n{}", moment, scope, in_hex(sha256(text)))));
  lines.push_back(fmt::format(
      "Authorization: AWS4-HMAC-SHA256 Credential={}/{}, SignedHeaders={}, Signature={}",
      credentials.access_key, scope, fmt::join(names, ";"), signature));
  return lines;
}

}  // namespace ladle::remote
