#pragma once

#include <string>
#include <string_view>
#include <system_error>

#include "remote/address.hpp"
#include "remote/libraries.hpp"
#include "remote/reply.hpp"

// One-line messages for failed requests. From a reply's body they quote only S3's error code and
// region, since the rest may echo a secret.

namespace ladle::remote {

/// Returns a text such as "HTTP 503 SlowDown".
std::string describe(const ReplyHead& head, std::string_view body);

bool is_in_other_region(const Address& address, const ReplyHead& head);
[[noreturn]] void throw_refused(const Address& address, const ReplyHead& head,
                                std::string_view body);

/// Whether the same request may succeed later.
bool is_transient(CURLcode result);
bool is_transient(const ReplyHead& head, std::string_view body);
std::error_code error_code_of(CURLcode result);
/// `detail` is libcurl's error message.
[[noreturn]] void throw_failed(const Address& address, CURLcode result, std::string_view detail);

}  // namespace ladle::remote
