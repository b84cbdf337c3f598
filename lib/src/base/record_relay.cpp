#include "base/record_relay.hpp"

#include <cassert>
#include <utility>

namespace ladle {

void RecordRelay::write(uint64_t position, std::string_view fragment, bool last,
                        Executor& executor) {
  constexpr size_t kMostHeldBytes = 64 * kKiB;
  if (!has_open_batch() || held_.bytes.size() + fragment.size() > kMostHeldBytes) {
    finish(executor);
    return sink_.write(position, fragment, last);
  }
  if (held_.entries.empty() || held_.entries.back().is_whole) held_.entries.push_back({position});
  held_.bytes += fragment;
  held_.entries.back().size += fragment.size();
  held_.entries.back().is_whole = last;
}

void RecordRelay::write_whole(size_t count, const Lister& lister, Executor& executor) {
  if (count == 0) return;
  count += held_.entries.size();
  const bool may_batch =
      takes_batches_ && count <= SinkBatch::kMostRecords && sink_.suits_a_batch(count);
  OpenBatch* const open = may_batch ? take_batch() : nullptr;
  if (open == nullptr) return write_in_turn(lister, executor);

  std::swap(open->lead, held_);
  open->batch->begin(count);
  const auto take_all = [open, lister] {
    RecordList list([open](std::span<const Record> records) { open->batch->take(records); });
    std::string_view lead = open->lead.bytes;
    for (const Held::Entry& entry : open->lead.entries) {
      list.add(entry.position, lead.substr(0, entry.size));
      lead.remove_prefix(entry.size);
    }
    lister(list);
    list.flush();
  };
  executor.defer(take_all, [this, open] {
    open->batch->end();
    open->lead.bytes.clear();
    open->lead.entries.clear();
    idle_.push_back(open);
  });
}

void RecordRelay::write_all(const std::vector<Record>& records, Executor& executor) {
  const auto list_all = [&records](RecordList& list) {
    for (const Record& record : records) list.add(record.position, record.bytes);
  };
  // A long record is already in memory, and a batch would make a second copy of it.
  if (records.size() == 1 && records.front().bytes.size() > kMiB && !has_open_batch()) {
    return write(records.front().position, records.front().bytes, true, executor);
  }
  write_whole(records.size(), list_all, executor);
}

void RecordRelay::finish(Executor& executor) {
  if (has_open_batch()) executor.finish_deferred();
  assert(!has_open_batch());
  std::string_view bytes = held_.bytes;
  for (const Held::Entry& entry : held_.entries) {
    sink_.write(entry.position, bytes.substr(0, entry.size), entry.is_whole);
    bytes.remove_prefix(entry.size);
  }
  held_.bytes.clear();
  held_.entries.clear();
}

/// Returns null if the sink takes no batches.
RecordRelay::OpenBatch* RecordRelay::take_batch() {
  if (!idle_.empty()) {
    OpenBatch* const open = idle_.back();
    idle_.pop_back();
    return open;
  }
  std::unique_ptr<SinkBatch> batch = sink_.make_batch();
  takes_batches_ = batch != nullptr;
  if (!batch) return nullptr;
  return batches_.emplace_back(std::make_unique<OpenBatch>(OpenBatch{std::move(batch), {}})).get();
}

void RecordRelay::write_in_turn(const Lister& lister, Executor& executor) {
  finish(executor);
  RecordList list([this](std::span<const Record> records) {
    for (const Record& record : records) sink_.write(record.position, record.bytes, true);
  });
  lister(list);
  list.flush();
}

}  // namespace ladle
