#pragma once

#include "storage/byte_source.hpp"
#include "storage/remote/object.hpp"

namespace ladle::remote {

/// Reads an object from what is kept of it, or else by a request for each range. Reads in order are
/// read ahead of, in large ranges side by side. `at_hand`, which may be null, is held by this
/// alone.
std::unique_ptr<RangeReader> ranges_of(std::shared_ptr<Object> object, Access access,
                                       std::shared_ptr<const Segment> at_hand,
                                       const Context& context);

/// How many requests that makes to read ahead through so many bytes, if it has the room to itself.
uint64_t requests_to_read_ahead(uint64_t bytes, Session& session);

}  // namespace ladle::remote
