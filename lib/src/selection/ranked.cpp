// -w and -g: the records are ranked at random within their groups.

#include <bit>

#include "random/exponential.hpp"
#include "random/philox.hpp"
#include "selection/dispatcher.hpp"
#include "selection/groups/group_draws.hpp"
#include "selection/groups/leaders.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"
#include "selection/split/group_shares.hpp"
#include "spill/position_spool.hpp"
#include "spill/record_spool.hpp"

namespace ladle {
namespace {

/// A first pass ranks the records within their groups. The chosen ones then come from those that it
/// kept, if they were few or came through a pipe, and else from a second pass.
class Ranking {
 public:
  Ranking(const SelectionContext& selection, const SampleOptions& options)
      : selection_(selection),
        options_(options),
        context_(selection.context()),
        population_(selection.population),
        words_{selection.seed, Purpose::ranks},
        grouping_(context_, budget::ranked::kGrouping.of(selection.memory), known_quota()) {
    const uint64_t memory = budget::ranked::kKeptRecords.of(selection.memory);
    if (!population_.can_reread()) {
      piped_.emplace(context_, memory);
    } else if (known_quota() && selection.rest == nullptr) {
      leaders_.emplace(context_, memory);
    }
  }

  void run() {
    population_.scan_columns({options_.group_by, options_.weight},
                             {[this] { return std::make_unique<Batch>(*this); }});
    selection_.end_stage(&Timings::count);

    const PositionSpool chosen(*choose(), context_, budget::ranked::kChosen.of(selection_.memory));
    if (piped_ || (leaders_ && leaders_->is_whole())) {
      Dispatcher dispatcher(chosen.open(), selection_.selected, selection_.rest, context_);
      return piped_ ? piped_->replay(dispatcher) : leaders_->replay(dispatcher);
    }
    selection_.deliver([&] { return chosen.open(); },
                       density_of(chosen.size(), population_.counted_records().value()),
                       options_.replace ? Repeats::keep : Repeats::drop);
  }

 private:
  /// A row that the grouping or the kept records need.
  struct Entrant {
    Record record;
    ValueHash group;
    /// With replacement, the bits of its weight.
    uint64_t order;
    bool is_member;
    bool may_be_chosen;
  };

  /// Most rows cannot be among their group's first, which any thread can tell.
  class Batch final : public RowBatch {
   public:
    explicit Batch(Ranking& ranking) : ranking_(ranking) {}

    void take(std::span<const Record> records, std::span<const RowValues> values) override {
      const size_t first = entrants_.size();
      ranking_.sift(records, values, entrants_);
      if (!ranking_.leaders_ || entrants_.size() == first) return;
      std::vector<Record> leading;
      for (const Entrant& entrant : std::span(entrants_).subspan(first))
        leading.push_back(entrant.record);
      parcels_.push_back(ranking_.leaders_->pack(leading));
    }

    void end(Chores& /*chores*/) override {
      for (const Entrant& entrant : entrants_) ranking_.enter(entrant);
      if (ranking_.leaders_) ranking_.leaders_->add(parcels_, ranking_.grouping_);
      entrants_.clear();
      parcels_.clear();
    }

   private:
    Ranking& ranking_;
    std::vector<Entrant> entrants_;
    std::vector<Leaders::Parcel> parcels_;
  };

  /// How many are taken from each group, if the others can be dropped as they come.
  std::optional<uint64_t> known_quota() const {
    return options_.replace ? std::nullopt : plain_number(options_.count);
  }

  void sift(std::span<const Record> records, std::span<const RowValues> rows,
            std::vector<Entrant>& entrants) const {
    // Each position has its own word, whatever is wrong with the others.
    std::array<uint64_t, SinkBatch::kMostAtOnce> words;
    std::array<uint64_t, SinkBatch::kMostAtOnce> cutoffs;
    words_.fill(records.front().position, std::span(words).first(rows.size()));
    grouping_.find_cutoffs(rows, std::span(cutoffs).first(rows.size()));
    // A percentage counts the members that are never chosen too.
    const bool all_are_members = options_.replace || options_.count.is_percentage();
    const bool all_are_kept = selection_.rest != nullptr && piped_;
    for (size_t i = 0; i < rows.size(); ++i) {
      const auto& [group, weight] = rows[i];
      if (rows[i].is_skipped()) {
        if (all_are_kept) entrants.push_back({records[i], group, kNever, false, false});
        continue;
      }
      const uint64_t order = options_.replace ? std::bit_cast<uint64_t>(weight)
                                              : order_of(words[i], weight, cutoffs[i]);
      const bool may_be_chosen = (options_.replace || order < cutoffs[i]) && weight > 0;
      if (may_be_chosen || all_are_members || all_are_kept) {
        entrants.push_back(
            {records[i], group, order, may_be_chosen || all_are_members, may_be_chosen});
      }
    }
  }

  void enter(const Entrant& entrant) {
    const auto& [position, bytes] = entrant.record;
    if (entrant.is_member) {
      grouping_.add(entrant.group, options_.replace ? Member{position, entrant.order}
                                                    : Member{entrant.order, position});
    }
    if (piped_ && (entrant.may_be_chosen || selection_.rest != nullptr)) {
      piped_->write(position, bytes, true);
    }
  }

  uint64_t order_of(uint64_t word, double weight, uint64_t cutoff) const {
    if (!options_.weight) return word >> 1;
    if (weight == 0) return kNever;
    // The exponential variate is no less than the uniform one, which spares most logarithms. A
    // signed word becomes a double without a branch on its top bit.
    constexpr double kJustUnderUnit = 0x0.fcp-63;  // 63/64 of 2^-63, which outweighs any rounding.
    const double below_uniform =
        static_cast<double>(static_cast<std::int64_t>(word >> 1)) * kJustUnderUnit;
    if (weighted_order(below_uniform, weight) >= cutoff) return kNever;
    return weighted_order(minus_log_complement(open_unit(word)), weight);
  }

  Positions choose() {
    SortingBuffer<uint64_t> chosen(context_, budget::ranked::kSortingChosen.of(selection_.memory));
    selection_.report.external_sort = grouping_.has_spilled();
    uint64_t short_groups = 0;
    std::move(grouping_).drain([&](const ValueHash& /*group*/, const Spool& members) {
      const uint64_t count = options_.count.of(members.size() / sizeof(Member));
      const uint64_t before = chosen.pushed();
      if (options_.replace) {
        choose_with_replacement(members, count, selection_.seed, context_,
                                budget::ranked::kDraws.of(selection_.memory), chosen);
      } else {
        choose_first(members, count, chosen);
      }
      short_groups += chosen.pushed() - before < std::max<uint64_t>(count, 1) ? 1U : 0U;
    });
    if (options_.group_by) note_short_groups(short_groups, context_);
    return std::move(chosen).sorted();
  }

  const SelectionContext& selection_;
  const SampleOptions& options_;
  Context& context_;
  Population& population_;
  Words words_;
  Grouping grouping_;
  std::optional<RecordSpool> piped_;
  std::optional<Leaders> leaders_;
};

class RankedSelector final : public Selector {
 public:
  explicit RankedSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override { check_column_reading(options_, mates); }

  void check_inputs(Population& population) const override {
    population.open_columns({options_.group_by, options_.weight});
  }

  Needs needs() const override { return {.reading = Needs::Reading::columns}; }

  bool choose(const SelectionContext& selection) override {
    const bool is_plain_share =
        options_.count.is_percentage() && !options_.weight && !options_.replace;
    if (is_plain_share && selection.population.can_reread()) {
      choose_share_of_groups(selection, {options_.group_by}, options_.count);
    } else {
      Ranking(selection, options_).run();
    }
    return true;
  }

  void review(const Report& report, Context& context) const override {
    if (!options_.group_by)
      note_if_short_of(options_.count, report, context, " with a weight above 0");
  }

 private:
  const SampleOptions& options_;
};

}  // namespace

std::unique_ptr<Selector> ranked_selector(const SampleOptions& options) {
  return options.weight || options.group_by ? std::make_unique<RankedSelector>(options) : nullptr;
}

}  // namespace ladle
