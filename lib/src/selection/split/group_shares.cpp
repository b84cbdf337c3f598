#include "selection/split/group_shares.hpp"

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

}  // namespace

void choose_share_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                            Count share) {
  Context& context = selection.context();
  Strata strata(context, selection.memory, selection.seed, /*salt=*/0);
  selection.population.scan_columns(groups, {[&] { return strata.make_batch(); }});
  selection.end_stage(&Timings::count);

  uint64_t chosen = 0;
  uint64_t short_groups = 0;
  const auto divide = [&](uint64_t first, uint64_t size, const Apportioner::Settled& settled) {
    const uint64_t count = share.of(size);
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
}

}  // namespace ladle
