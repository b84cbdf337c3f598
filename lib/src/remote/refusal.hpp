#pragma once

#include <string>
#include <string_view>
#include <system_error>

#include "remote/address.hpp"
#include "remote/libraries.hpp"
#include "remote/reply.hpp"

// What went wrong with a request, as one line. Of a reply's body only S3's code is told, since the
// rest may echo a secret.

namespace ladle::remote {

/// "HTTP 503 SlowDown".
std::string describe(const ReplyHead& head, std::string_view body);

bool is_in_other_region(const Address& address, const ReplyHead& head);
[[noreturn]] void throw_refused(const Address& address, const ReplyHead& head,
                                std::string_view body);

/// Whether the same request may succeed later.
bool may_pass(CURLcode result);
std::error_code error_code_of(CURLcode result);
/// `detail` is libcurl's.
[[noreturn]] void throw_failed(const Address& address, CURLcode result, std::string_view detail);

}  // namespace ladle::remote
