#pragma once

#include "remote/object.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// Reads an object from what is kept of it, or else by a request for each range. Reads in order are
/// read ahead of, in large ranges side by side. `at_hand`, which may be null, is held by this
/// alone.
std::unique_ptr<RangeReader> ranges_of(std::shared_ptr<Object> object, Access access,
                                       std::shared_ptr<const Segment> at_hand,
                                       const Monitor& monitor);

/// The typical size of a request in a scan of `size` bytes. The requests grow as the scan goes on.
uint64_t usual_range_ahead(Session& session, uint64_t size);

}  // namespace ladle::remote
