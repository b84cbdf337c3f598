#pragma once

#include "remote/session.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// An object that cannot be read by ranges, and so is read once, as a pipe is. Nothing is asked for
/// before its turn.
std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          const std::shared_ptr<Address>& address,
                                          Session& session);

/// The body of a reply. If its server has compressed it, it is decoded as a file would be, within
/// the budget and with the same checks. With an `offset`, the bytes that arrive are added to that,
/// and are counted as a scan.
std::unique_ptr<PeekStream> download(const std::shared_ptr<Address>& address, Session& session,
                                     Context& context, std::atomic<uint64_t>* offset = nullptr);

}  // namespace ladle::remote
