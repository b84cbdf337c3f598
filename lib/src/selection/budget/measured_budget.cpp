#include "selection/budget/measured_budget.hpp"

#include <algorithm>

#include "selection/candidate_store.hpp"
#include "selection/groups/grouping.hpp"

namespace ladle {
namespace {

constexpr ValueHash kOnlyGroup;

uint64_t stored_bytes(const SelectionContext& selection) {
  return selection.population.blocks() * selection.context().block_size();
}

/// Estimates how many records must be measured for their sizes to reach the budget.
double enough_records(uint64_t budget, uint64_t total_size, uint64_t records) {
  constexpr double kMargin = 1.2;
  constexpr double kSpareRecords = 16;
  const double mean = static_cast<double>(total_size + 1) / static_cast<double>(records + 1);
  return static_cast<double>(budget) / mean * kMargin + kSpareRecords;
}

/// Returns the order below which about `share` of the records lie.
uint64_t limit_for(double share) {
  return share < 1 ? static_cast<uint64_t>(share * 0x1p63) : kEndOfOrders;
}

/// One pass over the records whose orders are below a limit.
class Round final : public RecordSink {
 public:
  /// Runs the pass. If `may_guess` is true, the round lowers its limit once it can estimate the
  /// size of the whole input.
  Round(const SelectionContext& selection, SizerFactory make_sizer, uint64_t budget, uint64_t limit,
        bool may_guess = false)
      : selection_(selection),
        budget_(budget),
        limit_(limit),
        may_guess_(may_guess),
        scanned_before_(scanned_bytes()),
        sizer_(make_sizer(selection.population.header().layout())),
        cursor_(selection.seed, {limit, 0}, selection.context()),
        grouping_(selection.context(), budget::measured::kGrouping.of(selection.memory),
                  [budget](const ValueHash& /*group*/) { return budget * kUnit; }),
        candidates_(selection.context(), budget::measured::kKeptRecords.of(selection.memory),
                    selection.population.rereading()) {
    if (selection.rest != nullptr) candidates_.give_up();  // --rest needs every record.
    selection.population.take(cursor_, *this);
  }

  /// Whether the records below the limit reach the budget, or the limit excludes no record.
  bool is_enough() const { return limit_ == kEndOfOrders || size_below_limit_ >= budget_; }
  double share() const { return share_before({limit_, 0}); }
  double enough_records() const { return ladle::enough_records(budget_, total_size_, records_); }
  const CandidateStore& candidates() const { return candidates_; }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    sizer_->add(fragment);
    candidates_.write(position, fragment, last);
    if (!last) return;
    const uint64_t size = sizer_->end_record();
    const uint64_t order = rank_of(position, selection_.seed).order;
    ++records_;
    total_size_ += size;
    if (order < limit_) size_below_limit_ += size;
    grouping_.add(kOnlyGroup, {order, position, static_cast<double>(size)});
    if (may_guess_ && records_ % kRecordsForAGuess == 0) guess(position + 1);
    cursor_.lower_end(std::min(limit_, grouping_.cutoff_of(kOnlyGroup)));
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
  static constexpr uint64_t kRecordsForAGuess = 4096;

  uint64_t scanned_bytes() const { return selection_.context().ledger().scan.total().bytes; }

  /// Estimates the number of records from the share of the input scanned so far, and lowers the
  /// limit accordingly. Read-ahead and other mates make that share seem larger. The limit then
  /// comes out too high, which is safe.
  void guess(uint64_t passed_records) {
    constexpr double kLeastPassed = 1.0 / 32;
    const double passed = static_cast<double>(scanned_bytes() - scanned_before_) /
                          static_cast<double>(stored_bytes(selection_));
    if (passed < kLeastPassed) return;
    may_guess_ = false;
    // With few records, an estimate may fall short by chance, and would save little.
    if (enough_records() < kRecordsForAGuess) return;
    const double records = static_cast<double>(passed_records) / std::min(passed, 1.0);
    const uint64_t limit = limit_for(enough_records() / records);
    uint64_t size = 0;
    const auto add_up = [&](const Member& member) {
      if (member.order < limit) size += static_cast<uint64_t>(member.size);
    };
    if (!grouping_.for_each_leader(add_up)) return;
    limit_ = limit;
    size_below_limit_ = size;
  }

  const SelectionContext& selection_;
  uint64_t budget_;
  uint64_t limit_;
  bool may_guess_;
  uint64_t scanned_before_;
  std::unique_ptr<Sizer> sizer_;
  RankCursor cursor_;
  Grouping grouping_;
  CandidateStore candidates_;
  uint64_t records_ = 0;
  uint64_t total_size_ = 0;
  uint64_t size_below_limit_ = 0;
};

/// Runs rounds until one reaches the budget or sees all records. That round is left in `round`.
void measure(const SelectionContext& selection, SizerFactory make_sizer, uint64_t budget,
             std::optional<Round>& round) {
  const Population& population = selection.population;
  if (budget == 0) {
    round.emplace(selection, make_sizer, budget, 0);
  } else if (!selection.records || !population.can_fetch()) {
    round.emplace(selection, make_sizer, budget, kEndOfOrders, population.can_reread());
    if (!round->is_enough()) round.emplace(selection, make_sizer, budget, kEndOfOrders);
  } else {
    // The stored size is a poor predictor of decoded bytes or of bases, so start with a small
    // round.
    constexpr double kPilotRecords = 512;
    const auto records = static_cast<double>(*selection.records);
    const double pilot = std::min(
        kPilotRecords, enough_records(budget, stored_bytes(selection), *selection.records));
    round.emplace(selection, make_sizer, budget, limit_for(pilot / records));
    while (!round->is_enough()) {
      const double share = std::max(1.5 * round->share(), round->enough_records() / records);
      round.emplace(selection, make_sizer, budget, limit_for(share));
    }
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
  if (round->candidates().is_complete()) {
    round->candidates().replay_if(
        [&](uint64_t position) { return rank_of(position, selection.seed) < verdict.end; },
        selection.selected);
    selection.end_stage(&Timings::fetch);
  } else {
    round.reset();
    selection.deliver([&] { return std::make_unique<RankedPositions>(selection, verdict.end); },
                      share_before(verdict.end));
  }
  return verdict.spent;
}

}  // namespace ladle
