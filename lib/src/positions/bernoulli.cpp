#include "positions/bernoulli.hpp"

#include <array>
#include <utility>

#include "positions/sorted_run.hpp"
#include "random/draws.hpp"
#include "random/exponential.hpp"
#include "random/philox.hpp"

namespace ladle {
namespace {

class GeometricSkips final : public PositionStream {
 public:
  GeometricSkips(uint64_t seed, double probability)
      : words_{seed, Purpose::skips}, rate_(minus_log_complement(probability)) {}

  PositionBatch next() override {
    std::array<uint64_t, kBatchSize> words;
    std::array<double, kBatchSize> variates;
    words_.fill(std::exchange(drawn_, drawn_ + kBatchSize), words);
    fill_exponential(words, variates);
    size_t count = 0;
    for (size_t i = 0; i < kBatchSize && position_ < kMaxPopulation; ++i) {
      const double skip = variates[i] / rate_;
      position_ += skip < 0x1p63 ? static_cast<uint64_t>(skip) : kMaxPopulation;
      if (position_ < kMaxPopulation) batch_[count++] = position_++;
    }
    return {batch_.data(), count};
  }

 private:
  static constexpr size_t kBatchSize = 1024;

  Words words_;
  uint64_t drawn_ = 0;
  double rate_;
  uint64_t position_ = 0;
  std::array<uint64_t, kBatchSize> batch_{};
};

}  // namespace

Positions bernoulli_positions(uint64_t seed, double probability) {
  if (probability >= 1) return all_positions();
  if (probability < 0x1p-1000) return stream_of({});
  return std::make_unique<GeometricSkips>(seed, probability);
}

}  // namespace ladle
