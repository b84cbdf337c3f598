#include "readers/matches.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "base/intervals.hpp"
#include "formats/bitmap.hpp"

namespace ladle {
namespace {

uint64_t ones_in(uint64_t word) {
  return static_cast<uint64_t>(std::popcount(word));
}

class RenumberingBatch final : public SinkBatch {
 public:
  RenumberingBatch(std::unique_ptr<SinkBatch> next, const Matches& matches)
      : next_(std::move(next)), reader_(matches) {}

  void begin(size_t count) override { next_->begin(count); }

  void take(std::span<const Record> records) override {
    renumbered_.assign(records.begin(), records.end());
    for (Record& record : renumbered_) record.position = reader_.position_of(record.position);
    next_->take(renumbered_);
  }

  void end() override { next_->end(); }

 private:
  std::unique_ptr<SinkBatch> next_;
  Matches::Reader reader_;
  std::vector<Record> renumbered_;
};

}  // namespace

void Matches::add(uint64_t input_position) {
  while (input_position / kBlockBits >= before_block_.size()) {
    blocks_.append_value(std::exchange(last_, {}));
    before_block_.push_back(size_);
  }
  assert(input_position / kBlockBits + 1 == before_block_.size());
  set_bit(last_.data(), input_position % kBlockBits);
  ++size_;
}

void Matches::Reader::enter(size_t block) {
  const bool is_stored = block + 1 < matches_.before_block_.size();
  if (is_stored && (block != block_ || !is_stored_))
    stored_ = matches_.blocks_.value_at<Block>(block);
  is_stored_ = is_stored;
  block_ = block;
  word_ = 0;
  before_word_ = matches_.before_block_[block];
}

uint64_t Matches::Reader::word() const {
  return (is_stored_ ? stored_ : matches_.last_)[word_];
}

uint64_t Matches::Reader::input_position_of(uint64_t position) {
  assert(position < matches_.size());
  const std::vector<uint64_t>& starts = matches_.before_block_;
  const bool is_in_block =
      block_ != SIZE_MAX && position >= before_word_ &&
      (block_ + 1 == starts.size() || (is_stored_ && position < starts[block_ + 1]));
  if (!is_in_block) enter(interval_of(starts, position));
  for (; before_word_ + ones_in(word()) <= position; ++word_) before_word_ += ones_in(word());
  uint64_t bits = word();
  for (uint64_t skipped = before_word_; skipped < position; ++skipped) bits &= bits - 1;
  return block_ * kBlockBits + word_ * 64 + static_cast<uint64_t>(std::countr_zero(bits));
}

uint64_t Matches::Reader::position_of(uint64_t input_position) {
  const size_t wanted_word = input_position % kBlockBits / 64;
  if (input_position / kBlockBits != block_ || wanted_word < word_)
    enter(input_position / kBlockBits);
  for (; word_ < wanted_word; ++word_) before_word_ += ones_in(word());
  return before_word_ + ones_in(word() & low_bits(input_position % 64));
}

double InputPositionCursor::density() const {
  return positions_.density() * static_cast<double>(matches_) /
         static_cast<double>(std::max<uint64_t>(input_records_, 1));
}

PositionBatch InputPositionCursor::refill(uint64_t /*limit*/) {
  PositionBatch some = positions_.peek_below(matches_);
  some = some.first(std::min(some.size(), 4 * kKiB));
  batch_.clear();
  for (const uint64_t position : some) batch_.push_back(reader_.input_position_of(position));
  positions_.skip(some.size());
  return batch_;
}

std::unique_ptr<SinkBatch> RenumberingSink::make_batch() {
  std::unique_ptr<SinkBatch> next = next_.make_batch();
  return next ? std::make_unique<RenumberingBatch>(std::move(next), matches_) : nullptr;
}

}  // namespace ladle
