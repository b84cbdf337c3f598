// -n P% -g: each group is cut in two, as in a stratified split. That is the choice of ranked.cpp,
// but it sorts few of the records, and reads all twice.

#include "selection/refusals.hpp"
#include "selection/selector.hpp"
#include "selection/split/strata_cutter.hpp"

namespace ladle {
namespace {

class FirstPartPositions final : public PositionStream {
 public:
  explicit FirstPartPositions(StrataCutter& cutter) : cutter_(cutter) {}

  PositionBatch next() override {
    size_t count = 0;
    for (std::span<const PartNumber> parts;
         count == 0 && !(parts = cutter_.next_parts()).empty();) {
      batch_.resize(parts.size());
      for (const PartNumber part : parts) {
        batch_[count] = position_++;
        count += part == 0 ? 1 : 0;
      }
    }
    return {batch_.data(), count};
  }

 private:
  StrataCutter& cutter_;
  uint64_t position_ = 0;
  std::vector<uint64_t> batch_;
};

class GroupPercentageSelector final : public Selector {
 public:
  explicit GroupPercentageSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override { check_column_reading(options_, mates); }

  void check_inputs(Population& population) const override {
    population.open_columns({options_.group_by});
  }

  Needs needs() const override { return {.reading = Needs::Reading::columns}; }

  bool choose(const SelectionContext& selection) override {
    if (!selection.population.can_reread()) return ranked_selector(options_)->choose(selection);
    Context& context = selection.context();
    Strata strata(context, selection.memory, selection.seed, /*salt=*/0);
    selection.population.scan_columns({options_.group_by}, {[&] { return strata.make_batch(); }});
    selection.end_stage(&Timings::count);

    uint64_t chosen = 0;
    uint64_t short_groups = 0;
    const auto divide = [&](uint64_t first, uint64_t size, const Apportioner::Settled& settled) {
      const uint64_t count = options_.count.of(size);
      const uint64_t taken = std::min(count, size);
      chosen += taken;
      short_groups += taken < std::max<uint64_t>(count, 1) ? 1U : 0U;
      settled(first, {taken, size - taken});
    };
    StrataCutter cutter(strata, 2, divide, context);
    note_short_groups(short_groups, context);
    selection.report.external_sort = cutter.has_spilled();
    selection.deliver([&] { return std::make_unique<FirstPartPositions>(cutter); },
                      density_of(chosen, selection.population.counted_records().value()));
    return true;
  }

 private:
  const SampleOptions& options_;
};

}  // namespace

std::unique_ptr<Selector> group_percentage_selector(const SampleOptions& options) {
  const bool is_asked_for =
      options.group_by && options.count.is_percentage() && !options.weight && !options.replace;
  return is_asked_for ? std::make_unique<GroupPercentageSelector>(options) : nullptr;
}

}  // namespace ladle
