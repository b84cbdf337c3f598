#include "selection/split/group_shares.hpp"

#include <fmt/core.h>

#include <map>

#include "base/text.hpp"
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
        strata_(selection, selection.memory),
        census_(selection, groups, quotas) {
    census_.scan([this] { return strata_.make_batch(); });
    strata_.close();
  }

  GroupSizes extreme_sizes() const {
    GroupSizes sizes;
    strata_.for_each_group([&](const Strata::Group& group) {
      if (sizes.smallest == 0 || group.size < sizes.smallest) sizes.smallest = group.size;
      sizes.largest = std::max(sizes.largest, group.size);
    });
    return sizes;
  }

  void deliver(const Allotment& allotment) {
    const uint64_t records = census_.records_without_quota();
    const Pool pool{records, allotment.of_others().of(records)};
    const bool is_shared = allotment.of_others().is_percentage() && pool.wanted <= records;
    deliver(pool, [&](const ValueHash& group, uint64_t /*size*/) {
      return is_shared && !allotment.has_quota(group) ? std::nullopt
                                                      : std::optional(allotment.of(group));
    });
  }

  /// Raising a small group leaves less for the others, which may then fall below `least` in turn.
  void deliver_total(uint64_t total, uint64_t least) {
    const uint64_t records = census_.records_without_quota();
    if (total > records)
      note_if_short_of(total, {.records = records, .sampled = records}, selection_.context());
    total = std::min(total, records);
    Pool pool{records, total};
    const auto is_raised = [&](uint64_t size) {
      return __uint128_t{size} * pool.wanted < __uint128_t{std::min(least, size)} * pool.records;
    };
    while (true) {
      Pool rest{records, total};
      uint64_t needed = 0;
      strata_.for_each_group([&](const Strata::Group& group) {
        needed += std::min(least, group.size);
        if (!is_raised(group.size)) return;
        rest.records -= group.size;
        rest.wanted -= std::min(least, group.size);
      });
      if (needed > total) {
        throw InputError(fmt::format(
            "{}: --min-per-group {} takes {}, which is more than the --total of {}",
            selection_.population.name(), least, counted(needed, "record"), with_commas(total)));
      }
      if (rest.records == pool.records) break;
      pool = rest;
    }
    deliver(pool, [&](const ValueHash& /*group*/, uint64_t size) {
      return is_raised(size) ? std::optional<Count>(std::min(least, size)) : std::nullopt;
    });
  }

 private:
  /// The groups that share one number of records in proportion to their sizes.
  struct Pool {
    uint64_t records;
    uint64_t wanted;
  };
  /// What a group is asked for; nothing if it is in the pool.
  using OwnCount = std::function<std::optional<Count>(const ValueHash& group, uint64_t size)>;

  void deliver(Pool pool, const OwnCount& own_count) {
    std::map<ValueHash, ValueHash> unsalted;
    for (const ValueHash& group : census_.listing().hashes)
      unsalted[group.salted_key(salt_)] = group;
    const auto hash_of = [&](const Strata::Group& group) {
      const auto listed = unsalted.find(group.key);
      return listed != unsalted.end() ? listed->second : group.key;
    };

    // One percentage applies to all groups without a quota together. It is apportioned among them
    // as in a split into two parts.
    Apportioner apportioner({pool.wanted, pool.records - std::min(pool.wanted, pool.records)},
                            /*are_folds=*/false, selection_.seed);
    if (selection_.weights != nullptr) selection_.weights->set_usual(pool.records, pool.wanted);
    // The groups that the apportioner has not settled, by their offsets among the pooled records.
    std::map<uint64_t, Strata::Group> unsettled;
    uint64_t place = 0;

    uint64_t chosen = 0;
    const auto divide = [&](const Strata::Group& group, const Apportioner::Settled& settled) {
      const auto settle = [&](const Strata::Group& which, uint64_t taken, bool is_short) {
        settled(which.first, {taken, which.size - taken});
        if (!which.is_own) return;
        chosen += taken;
        // A pooled group that may get no record is only represented fairly by the pool's weight.
        const bool may_get_none = __uint128_t{which.size} * pool.wanted < pool.records &&
                                  !own_count(hash_of(which), which.size);
        if (selection_.weights != nullptr && !may_get_none)
          selection_.weights->set(which.key, which.size, taken);
        census_.add(hash_of(which), {taken, is_short});
      };
      const std::optional<Count> own = own_count(hash_of(group), group.size);
      if (!own) {
        unsettled[std::exchange(place, place + group.size)] = group;
        return apportioner.add(group.size, [&](uint64_t first, const Sizes& shares) {
          settle(unsettled.extract(first).mapped(), shares.front(), false);
        });
      }
      const Count asked = *own;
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
  counted.deliver(Allotment(counted.extreme_sizes().smallest));
}

void choose_total_of_groups(const SelectionContext& selection, const ColumnNames& groups,
                            uint64_t total, uint64_t least) {
  CountedGroups(selection, groups).deliver_total(total, least);
}

GroupSizes extreme_group_sizes(const SelectionContext& selection, const ColumnNames& groups) {
  return CountedGroups(selection, groups).extreme_sizes();
}

}  // namespace ladle
