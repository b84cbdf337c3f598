// The parts divide the range of the keys' salted hashes in the proportion of their sizes.

#include <algorithm>
#include <numeric>

#include "selection/key_spread.hpp"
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
    KeySpread spread;
    const auto deal = [&](uint64_t position, std::string_view record, const RowValues& values) {
      if (values.is_skipped()) return;
      const uint64_t hash = values.value.salted(selection.seed, kSalt);
      spread.add(hash);
      const auto place = static_cast<uint64_t>(__uint128_t{hash} * ends.back() >> 64);
      part_ =
          static_cast<size_t>(std::upper_bound(ends.begin(), ends.end() - 1, place) - ends.begin());
      selection.selected.write(position, record, true);
    };
    selection.population.scan_columns(column_, deal);
    spread.note_if_seed_is_reused(selection.context());
    return true;
  }

  size_t next_part() override { return part_; }

 private:
  ColumnNames column_;
  const PartSizes& sizes_;
  size_t part_ = 0;
};

}  // namespace

std::unique_ptr<Splitter> keyed_splitter(const std::string& column, const PartSizes& sizes) {
  return std::make_unique<KeyedSplitter>(column, sizes);
}

}  // namespace ladle
