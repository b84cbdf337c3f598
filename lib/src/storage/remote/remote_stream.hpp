#pragma once

#include "storage/byte_source.hpp"
#include "storage/remote/session.hpp"

namespace ladle::remote {

/// An object that cannot be read by ranges, and so is read once, as a pipe is. Nothing is asked for
/// before its turn.
std::unique_ptr<ByteSource> stream_source(const std::filesystem::path& location,
                                          std::shared_ptr<Address> address, Session& session,
                                          Context& context);

/// A reply that is no input, such as a page of a listing.
std::unique_ptr<ByteStream> download(std::shared_ptr<Address> address, Session& session,
                                     const Context& context);

}  // namespace ladle::remote
