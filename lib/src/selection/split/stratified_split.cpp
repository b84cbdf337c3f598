// A stratified split. Each group is put in random order, and is cut among the parts in proportion
// to their sizes.

#include <algorithm>

#include "selection/noted_positions.hpp"
#include "selection/split/splitter.hpp"
#include "selection/split/strata_cutter.hpp"

namespace ladle {
namespace {

bool is_skipped(Strata::Bin bin) {
  return bin == Strata::kSkipped;
}
using SkippedPositions = NotedPositions<Strata::Bin, is_skipped>;

/// Groups of one record cannot be divided, so such a split would not be stratified at all.
void refuse_continuous_groups(const Strata& strata, const Population& population) {
  constexpr uint64_t kFewestGroups = 30;
  if (!population.has_numeric_groups()) return;
  uint64_t groups = 0;
  uint64_t singles = 0;
  uint64_t records = 0;
  strata.for_each_group([&](const Strata::Group& group) {
    ++groups;
    singles += group.size == 1 ? 1 : 0;
    records += group.size;
  });
  if (groups < kFewestGroups || singles < groups / 10 * 9 || singles < records / 2) return;
  throw InputError(population.name() +
                   ": nearly every number of --group-by occurs only once, so it cannot stratify a "
                   "split; cut the numbers into groups with --bins, as in --bins price=10");
}

class StratifiedSplitter final : public Splitter {
 public:
  StratifiedSplitter(const ColumnList& columns, const PartSizes& sizes)
      : columns_{columns}, sizes_(sizes) {}

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  Traits traits() const override { return {.columns = columns_}; }

  Division division() const override { return {Division::Unit::group_among_others}; }

  bool choose(const SelectionContext& selection) override {
    Population& population = selection.population;
    Context& context = selection.context();
    // A split has no other use for memory, unless it shuffles.
    Strata strata(selection, selection.memory / 5 * 8);
    population.scan_columns(columns_, {[&] { return strata.make_batch(); }});
    selection.end_stage(&Timings::count);
    strata.close();
    refuse_continuous_groups(strata, population);

    const uint64_t records = population.counted_records().value();
    const uint64_t skipped = population.skipped_records();
    const Sizes sizes = sizes_.of(selection.subset != nullptr ? selection.subset->readable_records
                                                              : records - skipped);
    StrataCutter cutter(strata, sizes.size(),
                        StrataCutter::apportioning(sizes, sizes_.are_folds(), selection.seed),
                        context);
    upcoming_ = {};
    cutter_ = &cutter;
    selection.report.external_sort = cutter.has_spilled();
    const auto all_but_skipped = [&] {
      return complement_of(
          skipped > 0 ? std::make_unique<SkippedPositions>(strata.bins()) : stream_of({}), records);
    };
    selection.deliver(all_but_skipped, 1);
    cutter_ = nullptr;
    return true;
  }

  void next_parts(std::span<PartNumber> parts) override {
    while (!parts.empty()) {
      if (upcoming_.empty()) upcoming_ = cutter_->next_parts();
      const auto some = upcoming_.first(std::min(upcoming_.size(), parts.size()));
      upcoming_ = upcoming_.subspan(some.size());
      parts = {std::ranges::remove_copy(some, parts.begin(), kNoPart).out, parts.end()};
    }
  }

 private:
  ColumnNames columns_;
  const PartSizes& sizes_;
  StrataCutter* cutter_ = nullptr;
  std::span<const PartNumber> upcoming_;
};

}  // namespace

std::unique_ptr<Splitter> stratified_splitter(const ColumnList& columns, const PartSizes& sizes) {
  return std::make_unique<StratifiedSplitter>(columns, sizes);
}

}  // namespace ladle
