#pragma once

#include <ctime>
#include <string>
#include <vector>

#include "remote/address.hpp"

// AWS's Signature Version 4. libcurl can sign too, but each of its versions gets another detail
// wrong, and it signs headers that Google Cloud Storage rewrites on the way.

namespace ladle::remote {

/// The headers that sign a GET of `url` at that time, with Host and Authorization among them. Only
/// Host and the x-amz headers are signed, so a proxy may change any other.
std::vector<std::string> signed_headers(const Url& url, const Credentials& credentials,
                                        std::time_t time);

}  // namespace ladle::remote
