#include "selection/groups/leaders.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "spill/vector_sort.hpp"

namespace ladle {
namespace {

/// Precedes each record.
struct LeaderFrame {
  uint64_t position;
  uint64_t size;
};

}  // namespace

void Leaders::Parcel::add(const Record& record) {
  if (frames_.empty()) first_position_ = record.position;
  const LeaderFrame frame{record.position, record.bytes.size()};
  frames_.append(reinterpret_cast<const char*>(&frame), sizeof frame).append(record.bytes);
}

template <class Visit>
void Leaders::Parcel::for_each(Visit visit) const {
  for (std::string_view rest = frames_; !rest.empty();) {
    LeaderFrame frame{};
    std::memcpy(&frame, rest.data(), sizeof frame);
    visit(Record{frame.position, rest.substr(sizeof frame, frame.size)});
    rest.remove_prefix(sizeof frame + frame.size);
  }
}

uint64_t Leaders::bytes_of(const Parcel& parcel) {
  return parcel.frames_.capacity() + 2 * sizeof parcel;
}

Leaders::Parcel Leaders::pack(std::span<const Record> records) {
  uint64_t size = 0;
  for (const Record& record : records) size += sizeof(LeaderFrame) + record.bytes.size();
  if (size > limit_) is_whole_ = false;
  Parcel parcel;
  if (!is_whole_) return parcel;
  parcel.frames_.reserve(size);
  for (const Record& record : records) parcel.add(record);
  return parcel;
}

void Leaders::add(std::span<Parcel> parcels, Grouping& grouping) {
  for (Parcel& parcel : parcels) {
    bytes_ += bytes_of(parcel);
    parcels_.push_back(std::move(parcel));
  }
  if (is_whole_ && bytes_ > limit_) drop_overtaken(grouping);
  if (!is_whole_) parcels_ = std::vector<Parcel>();
}

void Leaders::drop_overtaken(Grouping& grouping) {
  std::vector<uint64_t> leading;
  if (!grouping.for_each_leader([&](const Member& member) { leading.push_back(member.payload); })) {
    is_whole_ = false;
    return;
  }
  vector_sort(leading);
  context_.pool().for_each(context_.threads(), parcels_.size(), [&](size_t index) {
    auto next = std::ranges::lower_bound(leading, parcels_[index].first_position_);
    std::vector<Record> survivors;
    parcels_[index].for_each([&](const Record& record) {
      if (next == leading.end() || *next != record.position) return;
      survivors.push_back(record);
      ++next;
    });
    // Assignment could keep the old room.
    Parcel thinned = pack(survivors);
    thinned.frames_.swap(parcels_[index].frames_);
  });
  std::erase_if(parcels_, [](const Parcel& parcel) { return parcel.frames_.empty(); });
  bytes_ = 0;
  for (const Parcel& parcel : parcels_) bytes_ += bytes_of(parcel);
  // With less room than that, it would soon have to do this again and again.
  if (bytes_ > limit_ / 3 * 2) is_whole_ = false;
}

void Leaders::replay(RecordSink& sink) const {
  for (size_t index = 0; index < parcels_.size(); ++index) {
    parcels_[index].for_each(
        [&](const Record& record) { sink.write(record.position, record.bytes, true); });
    context_.progress("selecting", index, parcels_.size());
  }
}

}  // namespace ladle
