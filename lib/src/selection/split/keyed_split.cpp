// The parts divide the range of the keys' salted hashes in the proportion of their sizes.

#include <algorithm>
#include <numeric>

#include "selection/keys/key_router.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

class KeyedSplitter final : public Splitter {
 public:
  KeyedSplitter(const ColumnList& columns, const PartSizes& sizes)
      : columns_{columns}, sizes_(sizes) {}

  /// Shares give their proportions without the count.
  Needs needs() const override {
    return {Needs::Reading::columns,
            sizes_.are_shares() ? Needs::Counting::unused : Needs::Counting::required};
  }

  Cohesion cohesion() const override { return {.key = columns_.value}; }

  bool choose(const SelectionContext& selection) override {
    constexpr uint64_t kNominalRecords = 1'000'000'000'000'000'000;
    Sizes ends = sizes_.of(selection.records.value_or(kNominalRecords));
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    const auto route = [&ends](const ValueHash& key) {
      const auto place = static_cast<uint64_t>(__uint128_t{key.high} * ends.back() >> 64);
      return static_cast<PartNumber>(std::upper_bound(ends.begin(), ends.end() - 1, place) -
                                     ends.begin());
    };
    router_.emplace(selection, kSalt, route)
        .run(columns_)
        .note_if_seed_is_reused(selection.context());
    router_.reset();
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override { router_->next_parts(parts); }

 private:
  ColumnNames columns_;
  const PartSizes& sizes_;
  std::optional<KeyRouter> router_;
};

}  // namespace

std::unique_ptr<Splitter> keyed_splitter(const ColumnList& columns, const PartSizes& sizes) {
  return std::make_unique<KeyedSplitter>(columns, sizes);
}

}  // namespace ladle
