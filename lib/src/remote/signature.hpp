#pragma once

#include <ctime>
#include <string>
#include <vector>

#include "remote/address.hpp"

// AWS's Signature Version 4. libcurl can sign too, but each of its versions gets a different detail
// wrong. It also signs headers that Google Cloud Storage rewrites in transit.

namespace ladle::remote {

/// Returns the headers that sign a GET of `url` at `time`, including Host and Authorization. Only
/// Host and the x-amz headers are signed, so a proxy may change any other header.
std::vector<std::string> signed_headers(const Url& url, const Credentials& credentials,
                                        std::time_t time);

}  // namespace ladle::remote
