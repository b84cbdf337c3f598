#include <algorithm>

#include "index/rank_table.hpp"

namespace ladle {
namespace {

class ArithmeticTable final : public RankTable {
 public:
  ArithmeticTable(const Layout& layout, uint64_t file_size, size_t cell_size)
      : data_start_(layout.data_start),
        record_size_(layout.record_size),
        file_size_(file_size),
        cell_size_(cell_size) {}

  Cell locate(PositionBatch upcoming, uint64_t first) override {
    return cell(start_of(upcoming.front() - first) / cell_size_);
  }

  Cell after(const Cell& previous) override { return cell(previous.number + 1); }

 private:
  uint64_t start_of(uint64_t record) const { return data_start_ + record * record_size_; }

  uint64_t records_before(uint64_t offset) const {
    return divide_up(std::clamp(offset, data_start_, file_size_) - data_start_, record_size_);
  }

  Cell cell(uint64_t number) const {
    const uint64_t start = number * cell_size_;
    const uint64_t first = records_before(start);
    const uint64_t records = records_before(start + cell_size_) - first;
    if (records == 0) return {number, first, {}};
    return {number, first,
            Tally{static_cast<uint16_t>(records), static_cast<uint16_t>(start_of(first) - start)}};
  }

  uint64_t data_start_;
  uint64_t record_size_;
  uint64_t file_size_;
  size_t cell_size_;
};

}  // namespace

std::unique_ptr<RankTable> make_arithmetic_table(const Layout& layout, uint64_t file_size,
                                                 size_t cell_size) {
  return std::make_unique<ArithmeticTable>(layout, file_size, cell_size);
}

}  // namespace ladle
