#include "selection/budget/key_budget.hpp"

#include <atomic>

#include "selection/groups/grouping.hpp"
#include "selection/keys/key_router.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

uint64_t order_of_key(const ValueHash& salted_key) {
  return salted_key.high >> 1;
}

/// Ranks all records, as one group, by their keys.
class KeyRankingBatch final : public RowBatch {
 public:
  KeyRankingBatch(Grouping& ranking, std::atomic<uint64_t>& cutoff, uint64_t salt)
      : ranking_(ranking), cutoff_(cutoff), salt_(salt) {}

  void take(std::span<const Record> records, std::span<const RowValues> rows) override {
    const SaltedKeys keys(rows, salt_);
    const uint64_t cutoff = cutoff_;
    for (size_t i = 0; i < rows.size(); ++i) {
      const uint64_t order = order_of_key(keys[i]);
      if (rows[i].weight > 0 && order < cutoff)
        members_.push_back({order, records[i].position, rows[i].weight});
    }
  }

  void end(Executor& /*executor*/) override {
    for (const Member& member : members_) ranking_.add({}, member);
    members_.clear();
    cutoff_ = ranking_.cutoff_of({});
  }

 private:
  Grouping& ranking_;
  std::atomic<uint64_t>& cutoff_;
  uint64_t salt_;
  std::vector<Member> members_;
};

}  // namespace

Amount choose_keys_by_budget(const SelectionContext& selection, const ColumnNames& columns,
                             uint64_t budget) {
  const Amount wanted = budget * kUnit;
  Amount reached = 0;
  uint64_t end_of_chosen = 0;  // The keys whose order is below this value are chosen.
  if (budget > 0) {
    Grouping ranking(selection.context(), selection.memory,
                     [&](const ValueHash& /*group*/) { return wanted; });
    std::atomic<uint64_t> cutoff = UINT64_MAX;
    const uint64_t salt = ValueHash::salt_of(selection.seed, kSampleSalt);
    selection.population.scan_columns(
        columns, {[&] { return std::make_unique<KeyRankingBatch>(ranking, cutoff, salt); }});
    selection.report.external_sort = ranking.has_spilled();
    std::move(ranking).drain([&](const ValueHash& /*group*/, const Spool& members) {
      for (SpoolReader in_order(members); !in_order.at_end() && reached < wanted;) {
        const auto member = in_order.take_value<Member>();
        reached += amount_of(member.size);
        end_of_chosen = member.order + 1;
      }
    });
    if (reached < wanted) end_of_chosen = UINT64_MAX;
    selection.end_stage(&Timings::count);
  }
  const auto route = [=](const ValueHash& key) {
    return KeyRouter::part_if(order_of_key(key) < end_of_chosen);
  };
  // The last key is taken whole, so the sizes add up to more than the ranking has seen.
  KeyRouter router(selection, kSampleSalt, route);
  router.run(columns);
  return router.routed_amount();
}

}  // namespace ladle
