// A split by key. The range of the keys' salted hashes is divided among the parts, in proportion to
// their sizes.

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "base/checks.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/split/splitter.hpp"

namespace ladle {
namespace {

class KeyedSplitter final : public Splitter {
 public:
  KeyedSplitter(const ColumnList& columns, const PartSizes& sizes)
      : columns_{.value = columns, .has_keys = true}, sizes_(sizes) {}

  /// If all sizes are shares, their proportions are known without the count.
  Needs needs() const override {
    return {Needs::Reading::columns,
            sizes_.are_shares() ? Needs::Counting::unused : Needs::Counting::required};
  }

  Traits traits() const override {
    return {.columns = columns_, .kept_together = {.key = columns_.value}};
  }

  Division division() const override {
    return {.unit = Division::Unit::row, .key_salt = kSplitSalt};
  }

  bool choose(const SelectionContext& selection) override {
    Sizes ends = sizes_.proportions(selection.records.value_or(0));
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    const auto route = [&ends](const ValueHash& key) {
      const auto place = static_cast<uint64_t>(__uint128_t{key.high} * ends.back() >> 64);
      return static_cast<PartNumber>(std::upper_bound(ends.begin(), ends.end() - 1, place) -
                                     ends.begin());
    };
    router_.emplace(selection, kSplitSalt, route).run(columns_);
    router_.reset();
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override { router_->next_parts(parts); }

  void review_parts(const Sizes& records, const Population& population) const override {
    const Sizes proportions = sizes_.proportions(population.counted_records().value());
    refuse_empty_parts(proportions, records, population);
    const auto sum_of = [](const Sizes& sizes) {
      return static_cast<double>(std::reduce(sizes.begin(), sizes.end()));
    };
    const double total = sum_of(records);
    const double whole = sum_of(proportions);
    for (size_t part = 0; part < records.size(); ++part) {
      const double share = static_cast<double>(proportions[part]) / whole;
      if (!is_far_from(share * total, records[part])) continue;
      return population.context().note(
          fmt::format("part {} has {:.3g}% of the records and not {:.3g}%, since keys are few or "
                      "differ in size",
                      part + 1, 100 * static_cast<double>(records[part]) / total, 100 * share));
    }
  }

 private:
  ColumnNames columns_;
  const PartSizes& sizes_;
  std::optional<KeyRouter> router_;
};

}  // namespace

void refuse_empty_parts(const Sizes& proportions, const Sizes& filled,
                        const Population& population) {
  const bool is_empty_input = std::reduce(filled.begin(), filled.end()) == 0;
  if (is_empty_input || allows(population.options(), Check::empty_parts)) return;
  for (size_t part = 0; part < filled.size(); ++part) {
    if (filled[part] > 0 || proportions[part] == 0) continue;
    throw InputError(fmt::format(
        "{}: no key falls into part {}; split by a column with more keys, or into fewer or larger "
        "parts. If a split made this input, give another --seed. --allow empty-parts accepts it",
        population.name(), part + 1));
  }
}

std::unique_ptr<Splitter> keyed_splitter(const ColumnList& columns, const PartSizes& sizes) {
  return std::make_unique<KeyedSplitter>(columns, sizes);
}

}  // namespace ladle
