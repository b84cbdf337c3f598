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
  StratifiedSplitter(const std::string& column, const PartSizes& sizes)
      : column_{column}, sizes_(sizes) {}

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  bool choose(const SelectionContext& selection) override {
    Population& population = selection.population;
    Strata strata(selection.context(), selection.seed, ValueHash::salt_of(selection.seed, kSalt));
    population.scan_columns(column_, {[&] { return strata.make_batch(); }});
    selection.end_stage(&Timings::count);

    const uint64_t records = population.counted_records().value();
    const uint64_t skipped = population.skipped_records();
    StrataCutter cutter(strata, sizes_.of(records - skipped), sizes_.are_folds(), selection.seed,
                        selection.context());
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

  void next_parts(std::span<PartNumber> parts) override { cutter_->next_parts(parts); }

 private:
  ColumnNames column_;
  const PartSizes& sizes_;
  StrataCutter* cutter_ = nullptr;
};

}  // namespace

std::unique_ptr<Splitter> stratified_splitter(const std::string& column, const PartSizes& sizes) {
  return std::make_unique<StratifiedSplitter>(column, sizes);
}

}  // namespace ladle
