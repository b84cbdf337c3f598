#pragma once

#include <ctime>
#include <map>
#include <string>
#include <vector>

#include "remote/address.hpp"

// AWS's Signature Version 4. libcurl can sign too, but each of its versions gets a different detail
// wrong. It also signs headers that Google Cloud Storage rewrites in transit.

namespace ladle::remote {

/// What a signature covers, besides the URL.
struct SignedRequest {
  std::string method = "GET";
  /// The body's SHA-256 in hexadecimal, or "UNSIGNED-PAYLOAD". Empty if there is no body.
  std::string body_hash = {};
  /// Further x-amz headers, by their names in lower case.
  std::map<std::string, std::string> amz_headers = {};
};

/// Returns the headers that sign a request at `time`, including Host and Authorization. Only Host
/// and the x-amz headers are signed, so a proxy may change any other header.
std::vector<std::string> signed_headers(const Url& url, const SignedRequest& request,
                                        const Credentials& credentials, std::time_t time);

}  // namespace ladle::remote
