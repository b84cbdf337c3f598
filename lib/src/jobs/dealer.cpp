#include "jobs/dealer.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "base/growing_bytes.hpp"

namespace ladle {

/// Copies records into one buffer, grouped by part. With one buffer for all parts, a batch's memory
/// does not depend on the number of parts.
class Dealer::Batch final : public SinkBatch {
 public:
  explicit Batch(Dealer& dealer) : dealer_(dealer), ends_(dealer.writers_.size()) {}

  void begin(size_t count) override {
    parts_.resize(count);
    dealer_.next_parts_(parts_);
    taken_ = 0;
  }

  void take(std::span<const Record> records) override {
    const std::span<const PartNumber> parts = std::span(parts_).subspan(taken_, records.size());
    taken_ += records.size();
    std::ranges::fill(ends_, 0);
    for (const PartNumber part : parts) ++ends_[part];
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), uint32_t{0});
    std::array<uint16_t, kMostAtOnce> by_part;
    for (size_t i = 0; i < parts.size(); ++i) by_part[ends_[parts[i]]++] = static_cast<uint16_t>(i);

    uint32_t start = 0;
    for (size_t part = 0; part < ends_.size(); start = ends_[part++]) {
      if (start == ends_[part]) continue;
      for (size_t i = start; i < ends_[part]; ++i) bytes_.append(records[by_part[i]].bytes);
      runs_.push_back({static_cast<PartNumber>(part), static_cast<uint16_t>(ends_[part] - start),
                       static_cast<uint32_t>(bytes_.size())});
    }
  }

  void end() override {
    size_t start = 0;
    for (const Run& run : runs_) {
      dealer_.writers_[run.part]->write(0, bytes_.view().substr(start, run.end - start), true);
      dealer_.counts_[run.part] += run.records;
      start = run.end;
    }
    runs_.clear();
    bytes_.clear();
  }

 private:
  /// Records of one part that are contiguous in the buffer.
  struct Run {
    PartNumber part;
    uint16_t records;
    uint32_t end;
  };

  Dealer& dealer_;
  std::vector<PartNumber> parts_;
  size_t taken_ = 0;
  std::vector<uint32_t> ends_;
  GrowingBytes bytes_;
  std::vector<Run> runs_;
};

void Dealer::write(uint64_t position, std::string_view fragment, bool last) {
  if (!std::exchange(is_open_, !last)) {
    next_parts_({&part_, 1});
    ++counts_[part_];
  }
  writers_[part_]->write(position, fragment, last);
}

std::unique_ptr<SinkBatch> Dealer::make_batch() {
  if (!take_bytes_) return nullptr;
  return std::make_unique<Batch>(*this);
}

}  // namespace ladle
