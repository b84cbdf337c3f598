// The parts divide the range of the keys' salted hashes in the proportion of their sizes.

#include <algorithm>
#include <numeric>

#include "selection/key_router.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

class KeyedSplitter final : public Splitter {
 public:
  KeyedSplitter(const std::string& column, const PartSizes& sizes)
      : column_{column}, sizes_(sizes) {}

  /// Shares give their proportions without the count.
  Needs needs() const override {
    return {Needs::Reading::columns,
            sizes_.are_shares() ? Needs::Counting::unused : Needs::Counting::required};
  }

  Cohesion cohesion() const override { return {.key = column_.value}; }

  bool choose(const SelectionContext& selection) override {
    constexpr uint64_t kNominalRecords = 1'000'000'000'000'000'000;
    Sizes ends = sizes_.of(selection.records.value_or(kNominalRecords));
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    const auto route = [&ends](uint64_t hash) {
      const auto place = static_cast<uint64_t>(__uint128_t{hash} * ends.back() >> 64);
      return static_cast<PartNumber>(std::upper_bound(ends.begin(), ends.end() - 1, place) -
                                     ends.begin());
    };
    router_.emplace(selection, kSalt, route).run(column_);
    router_.reset();
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override { router_->next_parts(parts); }

 private:
  ColumnNames column_;
  const PartSizes& sizes_;
  std::optional<KeyRouter> router_;
};

}  // namespace

std::unique_ptr<Splitter> keyed_splitter(const std::string& column, const PartSizes& sizes) {
  return std::make_unique<KeyedSplitter>(column, sizes);
}

}  // namespace ladle
