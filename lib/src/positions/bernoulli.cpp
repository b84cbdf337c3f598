#include "positions/bernoulli.hpp"

#include <vector>

#include "positions/sorted_run.hpp"
#include "random/draws.hpp"
#include "random/exponential.hpp"
#include "random/word_reader.hpp"

namespace ladle {
namespace {

class GeometricSkips final : public PositionStream {
 public:
  GeometricSkips(uint64_t seed, double probability)
      : words_({seed, Purpose::skips}), rate_(minus_log_complement(probability)) {}

  PositionBatch next() override {
    batch_.clear();
    while (batch_.size() < 1024 && position_ < kMaxPopulation) {
      const double skip = minus_log_complement(open_unit(words_())) / rate_;
      position_ += skip < 0x1p63 ? static_cast<uint64_t>(skip) : kMaxPopulation;
      if (position_ < kMaxPopulation) batch_.push_back(position_++);
    }
    return batch_;
  }

 private:
  WordReader words_;
  double rate_;
  uint64_t position_ = 0;
  std::vector<uint64_t> batch_;
};

}  // namespace

Positions bernoulli_positions(uint64_t seed, double probability) {
  if (probability >= 1) return all_positions();
  if (probability < 0x1p-1000) return stream_of({});
  return std::make_unique<GeometricSkips>(seed, probability);
}

}  // namespace ladle
