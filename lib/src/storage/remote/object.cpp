#include "storage/remote/object.hpp"

#include <algorithm>

namespace ladle::remote {

Pending<RangeTransfer> Object::request(uint64_t offset, std::span<char> out) const {
  return session_.client().start<RangeTransfer>(address_, identity_, offset, out);
}

std::shared_ptr<const Segment> Object::request(Extent extent, MemoryRoom::Lease lease) const {
  auto segment = std::make_shared<Segment>(Segment{extent, std::move(lease), Buffer(extent.size)});
  segment->arrival.emplace(request(extent.offset, segment->bytes.as<char>()));
  return segment;
}

void Object::keep(Extent extent) {
  uint64_t begin = extent.offset;
  uint64_t end = std::min(extent.end(), identity_->size);
  for (const auto& segment : kept()) {
    if (segment->holds(begin)) begin = segment->extent.end();
    if (segment->holds(end - 1)) end = segment->extent.offset;
  }
  if (begin >= end) return;
  constexpr uint64_t kOverhead = 2 * kKiB;  // Its transfer.
  if (auto lease = session_.room_for_metadata().try_take(end - begin + kOverhead)) {
    keep(request({begin, end - begin}, std::move(lease)));
  }
}

void Object::keep(std::shared_ptr<const Segment> segment) {
  const std::lock_guard lock(mutex_);
  kept_.push_back(std::move(segment));
}

Segments Object::kept() const {
  const std::lock_guard lock(mutex_);
  std::erase_if(kept_, [](const auto& segment) {
    return segment->arrival && (*segment->arrival)->has_failed();
  });
  return kept_;
}

}  // namespace ladle::remote
