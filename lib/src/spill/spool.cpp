#include "spill/spool.hpp"

#include <algorithm>
#include <cstring>

#include "spill/write_behind.hpp"

namespace ladle {

Spool::Spool(Context& context, uint64_t memory) : context_(&context), memory_(memory) {}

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
  const bool fits = !file_.is_open() && size_ + kSegmentBytes <= memory_;
  if (fits || segments_.empty()) {
    segments_.emplace_back(kSegmentBytes);
  } else if (writer_ != nullptr && file_.is_open()) {
    segments_.front() = writer_->exchange(file_, spilled_, std::move(segments_.front()));
    spilled_ = size_;
  } else {
    spill();
    segments_.resize(1);
  }
  room_ = segments_.back().as<char>();
}

void Spool::spill() {
  for (size_t i = 0; spilled_ < size_; ++i) {
    if (!file_.is_open()) file_ = context_->create_scratch();
    const size_t count = std::min<uint64_t>(kSegmentBytes, size_ - spilled_);
    file_.write_at(spilled_, {segments_[i].data(), count}, context_->ledger().scratch);
    spilled_ += count;
  }
}

void Spool::release_memory() {
  spill();
  segments_.clear();
  room_ = {};
}

void Spool::clear() {
  if (file_.is_open()) file_ = {};
  size_ = spilled_ = 0;
  if (segments_.size() > 1) segments_.resize(1);
  if (!segments_.empty()) room_ = segments_.front().as<char>();
}

void Spool::read_at(uint64_t offset, std::span<char> out) const {
  while (!out.empty()) {
    size_t count = 0;
    if (offset < spilled_) {
      count = std::min<uint64_t>(out.size(), spilled_ - offset);
      file_.read_at(offset, out.first(count), context_->ledger().scratch);
    } else {
      const size_t within = (offset - spilled_) % kSegmentBytes;
      count = std::min(out.size(), kSegmentBytes - within);
      std::memcpy(out.data(), segments_[(offset - spilled_) / kSegmentBytes].data() + within,
                  count);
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
