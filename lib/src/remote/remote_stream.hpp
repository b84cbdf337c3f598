#pragma once

#include "remote/session.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// Returns a source for an object that cannot be read by ranges. The source is read once, like a
/// pipe. It sends no request until it is about to be read.
std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          const std::shared_ptr<Address>& address,
                                          Session& session);

/// Returns the body of a reply as a stream. If the server has compressed the body, it is decoded
/// like a file: within the budget, and with the same checks. If `offset` is given, the bytes that
/// arrive are added to it, and are counted as a scan.
std::unique_ptr<PeekStream> download(const std::shared_ptr<Address>& address, Session& session,
                                     Context& context, std::atomic<uint64_t>* offset = nullptr);

}  // namespace ladle::remote
