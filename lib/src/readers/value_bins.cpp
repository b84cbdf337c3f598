#include "readers/value_bins.hpp"

#include <bit>
#include <cmath>

#include "base/text.hpp"
#include "formats/partitions.hpp"

namespace ladle {
namespace {

constexpr uint64_t kSignBit = uint64_t{1} << 63;

/// Words that sort as the numbers do.
uint64_t sortable(double number) {
  const auto bits = std::bit_cast<uint64_t>(number + 0.0);  // Adding turns -0 into 0.
  return (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
}

double number_of_sortable(uint64_t word) {
  return std::bit_cast<double>((word & kSignBit) != 0 ? word & ~kSignBit : ~word);
}

class NumberBatch final : public RowBatch {
 public:
  explicit NumberBatch(SortingBuffer<uint64_t>& all) : all_(all) {}

  void take(std::span<const Record> /*records*/, std::span<const RowValues> rows) override {
    for (const RowValues& row : rows) {
      const auto number = std::bit_cast<double>(row.stratum);
      if (!row.is_skipped() && !std::isnan(number)) own_.push_back(sortable(number));
    }
  }

  void end(Executor& /*executor*/) override {
    for (const uint64_t word : own_) all_.push(word);
    own_.clear();
  }

 private:
  SortingBuffer<uint64_t>& all_;
  std::vector<uint64_t> own_;
};

}  // namespace

std::vector<BinRequest> parse_bin_requests(const std::vector<std::string>& entries) {
  constexpr std::int64_t kMostBins = 1000;
  std::vector<BinRequest> requests;
  for (const std::string& entry : entries) {
    const size_t sign = entry.rfind('=');
    const std::int64_t bins = as_integer(trimmed(entry.substr(sign + 1))).value_or(0);
    if (sign == std::string::npos || sign == 0 || bins < 1 || bins > kMostBins)
      throw UsageError("write --bins like age=4, with from 1 to 1,000 bins");
    requests.push_back({std::string(trimmed(entry.substr(0, sign))), static_cast<uint64_t>(bins)});
  }
  return requests;
}

std::unique_ptr<RowBatch> BinFinder::make_batch() {
  return std::make_unique<NumberBatch>(numbers_);
}

std::vector<ValueBin> BinFinder::cut_into(uint64_t count) && {
  const uint64_t total = numbers_.pushed();
  std::vector<ValueBin> bins;
  uint64_t rank = 0;
  uint64_t last_bin = 0;
  for_each_of(*std::move(numbers_).sorted(), [&](uint64_t word) {
    const double number = number_of_sortable(word);
    const auto bin = static_cast<uint64_t>(__uint128_t{rank++} * count / total);
    if (!bins.empty() && number == bins.back().highest) return;
    if (std::exchange(last_bin, bin) != bin || bins.empty()) bins.push_back({number, number});
    bins.back().highest = number;
  });
  return bins;
}

}  // namespace ladle
