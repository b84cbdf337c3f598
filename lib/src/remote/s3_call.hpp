#pragma once

#include <functional>
#include <memory>
#include <string>

#include "remote/client.hpp"

namespace ladle::remote {

/// A request to S3 whose reply is short.
struct S3Call {
  std::shared_ptr<Address> address;
  SignedRequest request;
  RequestBody body = {};
  /// The root element that the reply must have. Empty if it need not be XML. S3 may put an error
  /// into a reply whose status is 200, and such a request is repeated.
  std::string_view result = {};
};

struct S3Reply {
  ReplyHead head;
  std::string body;
  /// Whether the request was sent more than once. The server may have acted on each.
  bool was_repeated = false;

  /// Returns the text of the last element with that path, or an empty string.
  std::string text_at(std::string_view path) const;
};

/// The bytes must outlive the result.
RequestBody body_of(std::string_view bytes);

/// Sends the request with the checksums of its body, and waits for the reply. `check_in` is called
/// periodically, and may throw. Throws IoError.
S3Reply call_s3(Client& client, S3Call call, const std::function<void()>& check_in);

}  // namespace ladle::remote
