#pragma once

#include "remote/object.hpp"
#include "storage/byte_source.hpp"

namespace ladle::remote {

/// Returns a reader that serves an object's bytes from its cache, and requests the ranges that are
/// not cached. For sequential access it reads ahead, with several large ranges in flight. `at_hand`
/// is an extra segment that only this reader holds, and may be null.
std::unique_ptr<RangeReader> ranges_of(std::shared_ptr<Object> object, Access access,
                                       std::shared_ptr<const Segment> at_hand,
                                       const Monitor& monitor);

/// The typical size of a request in a scan of `size` bytes. The requests grow as the scan goes on.
uint64_t usual_range_ahead(Session& session, uint64_t size);

}  // namespace ladle::remote
