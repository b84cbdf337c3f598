#include "spill/bucket.hpp"

#include <algorithm>

namespace ladle {

static_assert(sizeof(Segment) == Segment::kBytes);

Segment* SegmentPool::take() {
  constexpr uint64_t kSlabBytes = 16 * kMiB;  // Large enough for huge pages.
  const Lock lock(mutex_);
  if (unused_.empty()) {
    const uint64_t size = round_down(std::min(kSlabBytes, memory_ - bytes_), Segment::kBytes);
    if (size == 0) return nullptr;
    unused_ = slabs_.emplace_back(size).as<Segment>();
    bytes_ += size;
  }
  return std::exchange(unused_, unused_.subspan(1)).data();
}

void SegmentPool::clear() {
  const Lock lock(mutex_);
  slabs_.clear();
  unused_ = {};
  memory_ = bytes_ = 0;
}

void Bucket::open_segment() {
  if (open_ == nullptr) {
    first_ = Buffer(Segment::kBytes);
    open_ = first_.as<Segment>().data();
  } else if (Segment* const fresh = file_.is_open() ? nullptr : pool_.take()) {
    kept_.push_back(std::exchange(open_, fresh));
  } else {
    store(segments_ - 1, *open_);
  }
  open_->used = open_->fragments = 0;
  ++segments_;
}

void Bucket::store(size_t index, const Segment& segment) {
  if (!file_.is_open()) file_ = resources_.create_scratch();
  file_.write_at(index * Segment::kBytes, {reinterpret_cast<const char*>(&segment), sizeof segment},
                 resources_.ledger().scratch);
}

const Segment* Bucket::in_memory(size_t index) const {
  if (index < kept_.size()) return kept_[index];
  return index + 1 == segments_ ? open_ : nullptr;
}

size_t Bucket::segments_on_disk() const {
  return segments_ - kept_.size() - (open_ != nullptr ? 1 : 0);
}

void Bucket::load(size_t index, Segment& segment) const {
  file_.read_at(index * Segment::kBytes, {reinterpret_cast<char*>(&segment), sizeof segment},
                resources_.ledger().scratch);
}

void Bucket::prefetch() const {
  if (file_.is_open())
    file_.prefetch(kept_.size() * Segment::kBytes, segments_on_disk() * Segment::kBytes);
}

void Bucket::release_memory() {
  for (size_t index = 0; index < segments_; ++index) {
    if (const Segment* segment = in_memory(index)) store(index, *segment);
  }
  kept_.clear();
  open_ = nullptr;
  first_ = {};
}

void Bucket::clear() {
  segments_ = 0;
  release_memory();
  file_ = {};
}

}  // namespace ladle
