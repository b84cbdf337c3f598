#include "selection/split/group_shares.hpp"

#include "selection/groups/census.hpp"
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

/// The groups, after the pass over their columns.
class CountedGroups {
 public:
  CountedGroups(const SelectionContext& selection, const ColumnNames& groups,
                const std::vector<Quota>& quotas = {})
      : selection_(selection),
        strata_(selection.context(), selection.memory, selection.seed, /*salt=*/std::nullopt),
        census_(selection, groups, quotas) {
    census_.scan([this] { return strata_.make_batch(); });
    strata_.close();
  }

  uint64_t smallest_size() const {
    uint64_t smallest = 0;
    strata_.for_each_group([&](const Strata::Group& group) {
      if (smallest == 0 || group.size < smallest) smallest = group.size;
    });
    return smallest;
  }

  void deliver(const Allotment& allotment) {
    uint64_t chosen = 0;
    const auto divide = [&](const Strata::Group& group, const Apportioner::Settled& settled) {
      const Count asked = allotment.of(group.key);
      const uint64_t count = asked.of(group.size);
      const uint64_t taken = std::min(count, group.size);
      chosen += taken;
      census_.add(group.key, {taken, taken < count || (taken == 0 && !is_none(asked))});
      settled(group.first, {taken, group.size - taken});
    };
    StrataCutter cutter(strata_, 2, divide, selection_.context());
    selection_.report.external_sort = cutter.has_spilled();
    census_.finish([&](const SelectionContext& selection) {
      selection.deliver([&] { return std::make_unique<FirstPartPositions>(cutter); },
                        density_of(chosen, selection.population.counted_records().value()));
    });
  }

 private:
  const SelectionContext& selection_;
  Strata strata_;
  Census census_;
};

}  // namespace

void choose_shares_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                             const Allotment& allotment) {
  CountedGroups(selection, groups, allotment.quotas()).deliver(allotment);
}

void choose_balanced_groups(const SelectionContext& selection, const ColumnNames& groups) {
  CountedGroups counted(selection, groups);
  counted.deliver(Allotment(counted.smallest_size()));
}

uint64_t smallest_group_size(const SelectionContext& selection, const ColumnNames& groups) {
  return CountedGroups(selection, groups).smallest_size();
}

}  // namespace ladle
