#include "remote/object.hpp"

#include <algorithm>

namespace ladle::remote {
namespace {

/// The memory that a segment takes in addition to its bytes.
constexpr uint64_t kTransferBytes = 2 * kKiB;

}  // namespace

Pending<RangeTransfer> Object::request(uint64_t offset, std::span<char> out) const {
  return session_.client().start<RangeTransfer>(address_, identity_, offset, out);
}

std::shared_ptr<const Segment> Object::request(Extent extent, MemoryQuota::Lease lease) const {
  auto segment = std::make_shared<Segment>(Segment{extent, std::move(lease), Buffer(extent.size)});
  segment->arrival.emplace(request(extent.offset, segment->bytes.as<char>()));
  return segment;
}

Extent Object::lacking(Extent extent) const {
  uint64_t begin = extent.offset;
  uint64_t end = std::min(extent.end(), identity_->size);
  for (const auto& segment : kept()) {
    if (segment->holds(begin)) begin = segment->extent.end();
    if (segment->holds(end - 1)) end = segment->extent.offset;
  }
  return {begin, end - std::min(begin, end)};
}

void Object::keep(Extent extent) {
  extent = lacking(extent);
  if (extent.size == 0) return;
  if (auto lease = session_.room_for_metadata().try_take(extent.size + kTransferBytes)) {
    keep(request(extent, std::move(lease)));
  }
}

std::shared_ptr<const Segment> Object::prefetch(Extent extent) {
  extent = lacking(extent);
  MemoryQuota& room = session_.room_ahead();
  // Leave half of the memory for the object that is being read now.
  if (extent.size == 0 || room.used() + extent.size > room.limit() / 2) return nullptr;
  MemoryQuota::Lease lease = room.try_take(extent.size + kTransferBytes);
  if (!lease) return nullptr;
  auto segment = request(extent, std::move(lease));
  const Lock lock(mutex_);
  prefetched_.push_back(segment);
  return segment;
}

void Object::keep(std::shared_ptr<const Segment> segment) {
  const Lock lock(mutex_);
  kept_.push_back(std::move(segment));
}

Segments Object::kept() const {
  const Lock lock(mutex_);
  const auto has_failed = [](const auto& segment) {
    return segment->arrival && (*segment->arrival)->has_failed();
  };
  std::erase_if(kept_, has_failed);
  std::erase_if(prefetched_, [](const auto& segment) { return segment.expired(); });
  Segments all = kept_;
  for (const auto& borrowed : prefetched_) {
    const auto segment = borrowed.lock();
    if (segment && !has_failed(segment)) all.push_back(segment);
  }
  return all;
}

}  // namespace ladle::remote
