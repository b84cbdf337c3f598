#include "spill/spool.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace ladle {

namespace {

/// Once a spool holds this much memory, it grows in slabs of this size, which get huge pages.
constexpr size_t kSlabBytes = 4 * kMiB;
constexpr size_t kSmallSegments = kSlabBytes / Spool::kSegmentBytes;

}  // namespace

Spool::Spool(const Resources& resources, uint64_t memory)
    : resources_(&resources), memory_(memory) {}

void Spool::append_across_segments(std::string_view bytes) {
  while (!bytes.empty()) {
    if (room_.empty()) make_room();
    const size_t count = bytes.copy(room_.data(), room_.size());
    room_ = room_.subspan(count);
    size_ += count;
    bytes.remove_prefix(count);
  }
}

void Spool::make_room() {
  if (segments_.empty() || segments_.front().size() < kSegmentBytes) return grow_first_segment();
  if (!file_.is_open() && size_ + kSegmentBytes <= memory_) {
    const uint64_t room = round_down(memory_ - size_, kSegmentBytes);
    segments_.emplace_back(size_ < kSlabBytes ? kSegmentBytes : std::min(kSlabBytes, room));
  } else {
    spill();
    segments_.resize(1);
  }
  room_ = segments_.back().as<char>();
}

/// The first segment starts small, since most spools stay tiny and each of many inputs has some.
void Spool::grow_first_segment() {
  constexpr size_t kFirstBytes = 512;
  Buffer larger(segments_.empty() ? kFirstBytes : kSegmentBytes);
  read_at(0, {larger.data(), size_});
  segments_.clear();
  room_ = segments_.emplace_back(std::move(larger)).as<char>().subspan(size_);
}

void Spool::spill() {
  for (size_t i = 0; spilled_ < size_; ++i) {
    if (!file_.is_open()) file_ = resources_->create_scratch();
    const size_t count = std::min<uint64_t>(segments_[i].size(), size_ - spilled_);
    file_.write_at(spilled_, {segments_[i].data(), count}, resources_->ledger().scratch);
    spilled_ += count;
  }
}

void Spool::clear() {
  if (file_.is_open()) file_ = {};
  size_ = spilled_ = 0;
  if (segments_.size() > 1) segments_.resize(1);
  if (!segments_.empty()) room_ = segments_.front().as<char>();
}

void Spool::read_at(uint64_t offset, std::span<char> out) const {
  assert(offset + out.size() <= size_);
  while (!out.empty()) {
    size_t count = 0;
    if (offset < spilled_) {
      count = std::min<uint64_t>(out.size(), spilled_ - offset);
      file_.read_at(offset, out.first(count), resources_->ledger().scratch);
    } else {
      const uint64_t place = offset - spilled_;
      const bool is_in_slab = place >= kSlabBytes;
      const Buffer& segment =
          segments_[is_in_slab ? kSmallSegments - 1 + place / kSlabBytes : place / kSegmentBytes];
      const size_t within = place % (is_in_slab ? kSlabBytes : kSegmentBytes);
      count = std::min(out.size(), segment.size() - within);
      std::memcpy(out.data(), segment.data() + within, count);
    }
    offset += count;
    out = out.subspan(count);
  }
}

void Spool::replay(uint64_t offset, uint64_t size,
                   const std::function<void(std::string_view)>& consume) const {
  const Buffer buffer(std::min<uint64_t>(size, kSegmentBytes));
  for (uint64_t done = 0; done < size; done += buffer.size()) {
    const size_t count = std::min<uint64_t>(buffer.size(), size - done);
    read_at(offset + done, {buffer.data(), count});
    consume({buffer.data(), count});
  }
}

}  // namespace ladle
