#include "base/record_relay.hpp"

#include <utility>

namespace ladle {

void RecordRelay::write(uint64_t position, std::string_view fragment, bool last, Chores& chores) {
  constexpr size_t kMostHeldBytes = 64 * kKiB;
  if (!has_open_batch() || held_.bytes.size() + fragment.size() > kMostHeldBytes) {
    finish(chores);
    return sink_.write(position, fragment, last);
  }
  if (held_.entries.empty() || held_.entries.back().is_whole) held_.entries.push_back({position});
  held_.bytes += fragment;
  held_.entries.back().size += fragment.size();
  held_.entries.back().is_whole = last;
}

void RecordRelay::write_whole(size_t count, const Lister& lister, Chores& chores) {
  if (count == 0) return;
  count += held_.entries.size();
  const bool may_batch =
      takes_batches_ && count <= SinkBatch::kMostRecords && sink_.suits_a_batch(count);
  Parcel* const parcel = may_batch ? take_parcel() : nullptr;
  if (parcel == nullptr) return write_in_turn(lister, chores);

  std::swap(parcel->lead, held_);
  parcel->batch->begin(count);
  const auto take_all = [parcel, lister] {
    RecordList list([parcel](std::span<const Record> records) { parcel->batch->take(records); });
    std::string_view lead = parcel->lead.bytes;
    for (const Held::Entry& entry : parcel->lead.entries) {
      list.add(entry.position, lead.substr(0, entry.size));
      lead.remove_prefix(entry.size);
    }
    lister(list);
    list.flush();
  };
  chores.defer(take_all, [this, parcel] {
    parcel->batch->end();
    parcel->lead.bytes.clear();
    parcel->lead.entries.clear();
    idle_.push_back(parcel);
  });
}

void RecordRelay::finish(Chores& chores) {
  if (has_open_batch()) chores.finish_chores();
  std::string_view bytes = held_.bytes;
  for (const Held::Entry& entry : held_.entries) {
    sink_.write(entry.position, bytes.substr(0, entry.size), entry.is_whole);
    bytes.remove_prefix(entry.size);
  }
  held_.bytes.clear();
  held_.entries.clear();
}

/// Null if the sink takes no batches.
RecordRelay::Parcel* RecordRelay::take_parcel() {
  if (!idle_.empty()) {
    Parcel* const parcel = idle_.back();
    idle_.pop_back();
    return parcel;
  }
  std::unique_ptr<SinkBatch> batch = sink_.make_batch();
  takes_batches_ = batch != nullptr;
  if (!batch) return nullptr;
  return parcels_.emplace_back(std::make_unique<Parcel>(Parcel{std::move(batch), {}})).get();
}

void RecordRelay::write_in_turn(const Lister& lister, Chores& chores) {
  finish(chores);
  RecordList list([this](std::span<const Record> records) {
    for (const Record& record : records) sink_.write(record.position, record.bytes, true);
  });
  lister(list);
  list.flush();
}

}  // namespace ladle
