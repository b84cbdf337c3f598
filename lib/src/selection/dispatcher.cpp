#include "selection/dispatcher.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "base/record_relay.hpp"

namespace ladle {

class Dispatcher::Batch final : public SinkBatch {
 public:
  Batch(Dispatcher& dispatcher, std::unique_ptr<SinkBatch> selected,
        std::unique_ptr<SinkBatch> rest)
      : dispatcher_(dispatcher), selected_(std::move(selected)), rest_(std::move(rest)) {}

  void begin(size_t count) override {
    dispatcher_.plan(count);
    const auto planned = std::span(dispatcher_.planned_).first(count);
    assert(count <= kMostRecords && !dispatcher_.is_open_);
    dispatcher_.planned_done_ = count;
    copies_.resize(count);
    std::ranges::transform(planned, copies_.begin(),
                           [](uint64_t copies) { return static_cast<uint8_t>(copies); });
    taken_ = 0;
    selected_->begin(std::reduce(copies_.begin(), copies_.end(), size_t{0}));
    if (rest_) rest_->begin(static_cast<size_t>(std::ranges::count(copies_, 0)));
  }

  void take(std::span<const Record> records) override {
    RecordList selected([this](std::span<const Record> some) { selected_->take(some); });
    RecordList rest([this](std::span<const Record> some) { rest_->take(some); });
    for (const auto& [position, bytes] : records) {
      const size_t copies = copies_[taken_++];
      if (copies == 0) rest.add(position, bytes);
      for (size_t copy = 0; copy < copies; ++copy) selected.add(position, bytes);
    }
    selected.flush();
    rest.flush();
  }

  void end() override {
    selected_->end();
    if (rest_) rest_->end();
  }

 private:
  Dispatcher& dispatcher_;
  std::unique_ptr<SinkBatch> selected_;
  std::unique_ptr<SinkBatch> rest_;
  std::vector<uint8_t> copies_;
  size_t taken_ = 0;
};

Dispatcher::Dispatcher(Positions positions, RecordSink& selected, RecordSink* rest,
                       Context& context, uint64_t first)
    : positions_(std::move(positions)),
      selected_(selected),
      rest_(rest),
      context_(context),
      next_position_(first),
      held_(context, kMiB) {}

void Dispatcher::write(uint64_t position, std::string_view fragment, bool last) {
  if (!std::exchange(is_open_, !last)) {
    copies_ = planned_done_ < planned_.size() ? planned_[planned_done_++] : take_copies(position);
  }
  if (copies_ == 0) {
    if (rest_ != nullptr) rest_->write(position, fragment, last);
    return;
  }
  selected_.write(position, fragment, last);
  if (copies_ > 1) last ? repeat(position, fragment) : held_.append(fragment);
}

void Dispatcher::flush() {
  selected_.flush();
  if (rest_ != nullptr) rest_->flush();
}

std::unique_ptr<SinkBatch> Dispatcher::make_batch() {
  std::unique_ptr<SinkBatch> selected = selected_.make_batch();
  std::unique_ptr<SinkBatch> rest = rest_ != nullptr ? rest_->make_batch() : nullptr;
  if (!selected || (rest_ != nullptr && !rest)) return nullptr;
  return std::make_unique<Batch>(*this, std::move(selected), std::move(rest));
}

/// Refuses records with many copies, because a batch holds all copies in memory.
bool Dispatcher::suits_a_batch(size_t count) {
  constexpr uint64_t kMostCopies = 3;
  plan(count);
  const auto planned = std::span(planned_).first(count);
  return std::ranges::max(planned) <= kMostCopies &&
         std::reduce(planned.begin(), planned.end()) <= SinkBatch::kMostRecords;
}

void Dispatcher::plan(size_t count) {
  planned_.erase(planned_.begin(),
                 planned_.begin() + static_cast<std::ptrdiff_t>(std::exchange(planned_done_, 0)));
  while (planned_.size() < count) {
    if (upcoming_.empty()) upcoming_ = positions_->next();
    if (rest_ == nullptr) next_position_ = upcoming_.front();
    // The records before the next selected one get no copy.
    const uint64_t unselected = std::min<uint64_t>(
        count - planned_.size(), upcoming_.empty() ? count : upcoming_.front() - next_position_);
    planned_.resize(planned_.size() + unselected);
    next_position_ += unselected;
    if (planned_.size() < count) planned_.push_back(take_copies(next_position_));
  }
}

uint64_t Dispatcher::take_copies(uint64_t position) {
  next_position_ = position + 1;
  for (uint64_t copies = 0;; ++copies, upcoming_ = upcoming_.subspan(1)) {
    if (upcoming_.empty()) upcoming_ = positions_->next();
    assert(upcoming_.empty() || upcoming_.front() >= position);
    if (upcoming_.empty() || upcoming_.front() != position) return copies;
  }
}

void Dispatcher::repeat(uint64_t position, std::string_view last_fragment) {
  for (uint64_t copy = 1; copy < copies_; ++copy) {
    if (held_.size() > 0) {
      held_.replay(0, held_.size(),
                   [&](std::string_view fragment) { selected_.write(position, fragment, false); });
    }
    selected_.write(position, last_fragment, true);
    if (copy % (64 * kKiB) == 0) context_.progress("writing", copy, copies_);
  }
  held_.clear();
}

}  // namespace ladle
