#include "selection/split/group_shares.hpp"

#include <map>
#include "selection/groups/census.hpp"
#include "selection/keys/key_router.hpp"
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

/// Counts the groups in one pass over their columns, and then samples them.
class CountedGroups {
 public:
  CountedGroups(const SelectionContext& selection, const ColumnNames& groups,
                const std::vector<Quota>& quotas = {})
      : selection_(selection),
        salt_(ValueHash::salt_of(selection.seed, kSplitSalt)),
        strata_(selection.context(), selection.memory, selection.seed, salt_),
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
    std::map<ValueHash, ValueHash> unsalted;
    for (const ValueHash& group : census_.listed_groups())
      unsalted[group.salted_key(salt_)] = group;
    const auto hash_of = [&](const Strata::Group& group) {
      const auto listed = unsalted.find(group.key);
      return listed != unsalted.end() ? listed->second : group.key;
    };

    // One percentage applies to all groups without a quota together. It is apportioned among them
    // as in a split into two parts.
    const uint64_t pooled = census_.records_without_quota();
    const uint64_t wanted = allotment.of_others().of(pooled);
    const bool apportions = allotment.of_others().is_percentage() && wanted <= pooled;
    Apportioner apportioner({wanted, pooled - std::min(wanted, pooled)}, /*are_folds=*/false,
                            selection_.seed);
    // The groups that the apportioner has not settled, by their offsets among the pooled records.
    std::map<uint64_t, Strata::Group> unsettled;
    uint64_t place = 0;

    uint64_t chosen = 0;
    const auto divide = [&](const Strata::Group& group, const Apportioner::Settled& settled) {
      const auto settle = [&](const Strata::Group& which, uint64_t taken, bool is_short) {
        chosen += taken;
        census_.add(hash_of(which), {taken, is_short});
        settled(which.first, {taken, which.size - taken});
      };
      if (apportions && !allotment.has_quota(hash_of(group))) {
        unsettled[std::exchange(place, place + group.size)] = group;
        return apportioner.add(group.size, [&](uint64_t first, const Sizes& shares) {
          settle(unsettled.extract(first).mapped(), shares.front(), false);
        });
      }
      const Count asked = allotment.of(hash_of(group));
      const uint64_t count = asked.of(group.size);
      const uint64_t taken = std::min(count, group.size);
      settle(group, taken, taken < count || (taken == 0 && !is_none(asked)));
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
  uint64_t salt_;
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
