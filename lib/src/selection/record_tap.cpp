#include "selection/record_tap.hpp"

#include <algorithm>
#include <utility>

namespace ladle {

class RecordTap::Batch final : public SinkBatch {
 public:
  Batch(RecordTap& tap, std::unique_ptr<SinkBatch> next) : tap_(tap), next_(std::move(next)) {}

  void begin(size_t count) override { next_->begin(count); }

  void take(std::span<const Record> records) override {
    for (const uint64_t position : tap_.positions_) {
      const auto found = std::ranges::lower_bound(records, position, {}, &Record::position);
      if (found != records.end() && found->position == position) tap_.show(*found);
    }
    next_->take(records);
  }

  void end() override { next_->end(); }

 private:
  RecordTap& tap_;
  std::unique_ptr<SinkBatch> next_;
};

RecordTap::RecordTap(std::vector<uint64_t> positions, Watch watch, RecordSink* next)
    : positions_(std::move(positions)), watch_(std::move(watch)), next_(next) {}

void RecordTap::write(uint64_t position, std::string_view fragment, bool last) {
  if (next_ != nullptr) next_->write(position, fragment, last);
  if (std::ranges::find(positions_, position) == positions_.end()) return;
  if (last && open_.empty()) return show({position, fragment});
  open_ += fragment;
  if (last) show({position, std::exchange(open_, {})});
}

std::unique_ptr<SinkBatch> RecordTap::make_batch() {
  std::unique_ptr<SinkBatch> next = next_ != nullptr ? next_->make_batch() : nullptr;
  return next ? std::make_unique<Batch>(*this, std::move(next)) : nullptr;
}

void RecordTap::show(const Record& record) {
  const Lock lock(mutex_);
  watch_(record);
}

}  // namespace ladle
