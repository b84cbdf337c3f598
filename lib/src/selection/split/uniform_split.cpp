// A uniform split. Each record takes a random one of the places that are still free in the parts.
// That makes every partition with these sizes equally likely.

#include <algorithm>
#include <array>
#include <numeric>

#include "ladle/variates.hpp"
#include "random/word_reader.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

class UniformSplitter final : public Splitter {
 public:
  explicit UniformSplitter(const PartSizes& sizes) : sizes_(sizes) {}

  Needs needs() const override { return {Needs::Reading::everything, Needs::Counting::required}; }

  bool choose(const SelectionContext& selection) override {
    free_up_to_ = sizes_.of(selection.records.value());
    std::partial_sum(free_up_to_.begin(), free_up_to_.end(), free_up_to_.begin());
    words_ = WordReader({selection.seed, Purpose::parts});
    selection.deliver([&] { return complement_of(stream_of({}), selection.records.value()); }, 1);
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override {
    if (free_up_to_.size() == 2) {  // With two parts, a copy in registers is three times as fast.
      std::array<uint64_t, 2> free_up_to = {free_up_to_[0], free_up_to_[1]};
      draw(free_up_to, parts);
      std::ranges::copy(free_up_to, free_up_to_.begin());
    } else {
      draw(free_up_to_, parts);
    }
  }

 private:
  template <class Places>
  void draw(Places& free_up_to, std::span<PartNumber> parts) {
    for (PartNumber& drawn : parts) {
      const uint64_t place = uniform_below(words_, free_up_to.back());
      size_t part = 0;
      // Branch-free, because a branch would be unpredictable.
      for (uint64_t& places : free_up_to) {
        part += places <= place ? 1 : 0;
        places -= places <= place ? 0 : 1;
      }
      drawn = static_cast<PartNumber>(part);
    }
  }

  const PartSizes& sizes_;
  Sizes free_up_to_;  // For each part, the free places in that part and all earlier parts.
  WordReader words_{Words()};
};

}  // namespace

std::unique_ptr<Splitter> uniform_splitter(const PartSizes& sizes) {
  return std::make_unique<UniformSplitter>(sizes);
}

}  // namespace ladle
