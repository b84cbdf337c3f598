#include "selection/budget/measured_budget.hpp"

#include <algorithm>

#include "selection/contenders.hpp"
#include "selection/groups/grouping.hpp"

namespace ladle {
namespace {

constexpr ValueHash kOnlyGroup;

/// One pass over the records whose orders are below a limit.
class Round final : public RecordSink {
 public:
  Round(const SelectionContext& selection, SizerFactory make_sizer, uint64_t budget, uint64_t limit)
      : selection_(selection),
        sizer_(make_sizer(selection.population.header().layout())),
        cursor_(selection.seed, {limit, 0}, selection.context()),
        grouping_(selection.context(), budget::measured::kGrouping.of(selection.memory),
                  [budget](const ValueHash& /*group*/) { return budget * kUnit; }),
        contenders_(selection, budget::measured::kKeptRecords.of(selection.memory)) {
    selection.population.take(cursor_, *this);
  }

  uint64_t records() const { return records_; }
  uint64_t total_size() const { return total_size_; }
  const Contenders& contenders() const { return contenders_; }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    sizer_->add(fragment);
    contenders_.write(position, fragment, last);
    if (!last) return;
    const uint64_t size = sizer_->end_record();
    ++records_;
    total_size_ += size;
    grouping_.add(kOnlyGroup,
                  {rank_of(position, selection_.seed).order, position, static_cast<double>(size)});
    cursor_.lower_end(grouping_.cutoff_of(kOnlyGroup));
  }

  JointBudget::Verdict settle(JointBudget& budget) {
    Context& context = selection_.context();
    selection_.report.external_sort = grouping_.has_spilled();
    std::optional<JointBudget::Verdict> verdict;
    std::move(grouping_).drain([&](const ValueHash& /*group*/, const Spool& members) {
      verdict = budget.settle(members, selection_.mates, context);
    });
    return verdict ? *verdict : budget.settle(Spool(context, 0), selection_.mates, context);
  }

 private:
  const SelectionContext& selection_;
  std::unique_ptr<Sizer> sizer_;
  RankCursor cursor_;
  Grouping grouping_;
  Contenders contenders_;
  uint64_t records_ = 0;
  uint64_t total_size_ = 0;
};

/// How many records to measure, so that they are likely to reach the budget.
double enough_records(uint64_t budget, uint64_t total_size, uint64_t records) {
  constexpr double kMargin = 1.2;
  constexpr double kSpareRecords = 16;
  const double mean = static_cast<double>(total_size + 1) / static_cast<double>(records + 1);
  return static_cast<double>(budget) / mean * kMargin + kSpareRecords;
}

/// The order below which about so many of the records lie.
uint64_t limit_for(double wanted, uint64_t records) {
  const double share = wanted / static_cast<double>(records);
  return share < 1 ? static_cast<uint64_t>(share * 0x1p63) : kEndOfOrders;
}

/// Leaves a round that reached the budget, or saw all records.
void measure(const SelectionContext& selection, SizerFactory make_sizer, uint64_t budget,
             std::optional<Round>& round) {
  const Population& population = selection.population;
  if (budget == 0 || !selection.records || !population.can_fetch()) {
    round.emplace(selection, make_sizer, budget, budget > 0 ? kEndOfOrders : 0);
    return;
  }
  // Stored bytes are a poor guide to decoded ones or to bases, so the first round is a small one.
  constexpr double kPilotRecords = 512;
  const uint64_t stored_bytes = population.blocks() * selection.context().block_size();
  double wanted = std::min(kPilotRecords, enough_records(budget, stored_bytes, *selection.records));
  while (true) {
    const uint64_t limit = limit_for(wanted, *selection.records);
    round.emplace(selection, make_sizer, budget, limit);
    if (round->total_size() >= budget || limit == kEndOfOrders) return;
    wanted = std::max(1.5 * wanted, enough_records(budget, round->total_size(), round->records()));
  }
}

class RankedPositions final : public PositionStream {
 public:
  RankedPositions(const SelectionContext& selection, Rank end)
      : cursor_(selection.seed, end, selection.context()),
        records_(selection.population.counted_records().value()) {}

  PositionBatch next() override {
    const PositionBatch batch = cursor_.peek_below(records_);
    cursor_.skip(batch.size());
    return batch;
  }

 private:
  RankCursor cursor_;
  uint64_t records_;
};

}  // namespace

uint64_t choose_by_measuring(const SelectionContext& selection, SizerFactory make_sizer,
                             JointBudget& budget) {
  std::optional<Round> round;
  measure(selection, make_sizer, budget.budget(), round);
  selection.end_stage(&Timings::fetch);
  const JointBudget::Verdict verdict = round->settle(budget);
  selection.end_stage(&Timings::positions);
  if (round->contenders().is_whole()) {
    round->contenders().deliver(
        [&](uint64_t position) { return rank_of(position, selection.seed) < verdict.end; });
  } else {
    round.reset();
    selection.deliver([&] { return std::make_unique<RankedPositions>(selection, verdict.end); },
                      share_before(verdict.end));
  }
  return verdict.spent;
}

}  // namespace ladle
