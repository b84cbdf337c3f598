// Each group, in random order, is cut into its parts' shares.

#include <algorithm>

#include "selection/split/splitter.hpp"
#include "selection/split/strata_cutter.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

class SkippedPositions final : public PositionStream {
 public:
  explicit SkippedPositions(const Strata& strata) : bins_(strata.bins()) {}

  PositionBatch next() override {
    batch_.clear();
    for (; !bins_.at_end() && batch_.size() < kKiB; ++position_) {
      if (bins_.take_value<Strata::Bin>() == Strata::kSkipped) batch_.push_back(position_);
    }
    return batch_;
  }

 private:
  SpoolReader bins_;
  uint64_t position_ = 0;
  std::vector<uint64_t> batch_;
};

class StratifiedSplitter final : public Splitter {
 public:
  StratifiedSplitter(const ColumnList& columns, const PartSizes& sizes)
      : columns_{columns}, sizes_(sizes) {}

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  bool choose(const SelectionContext& selection) override {
    Population& population = selection.population;
    Context& context = selection.context();
    Strata strata(context, context.memory(), selection.seed,
                  ValueHash::salt_of(selection.seed, kSalt));
    population.scan_columns(columns_, {[&] { return strata.make_batch(); }});
    selection.end_stage(&Timings::count);
    strata.close();

    const uint64_t records = population.counted_records().value();
    const uint64_t skipped = population.skipped_records();
    const Sizes sizes = sizes_.of(records - skipped);
    StrataCutter cutter(strata, sizes.size(),
                        StrataCutter::apportioning(sizes, sizes_.are_folds(), selection.seed),
                        context);
    upcoming_ = {};
    cutter_ = &cutter;
    selection.report.external_sort = cutter.has_spilled();
    const auto all_but_skipped = [&] {
      return complement_of(skipped > 0 ? std::make_unique<SkippedPositions>(strata) : stream_of({}),
                           records);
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
