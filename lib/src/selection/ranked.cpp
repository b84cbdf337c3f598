// -w and -g: the records are ranked at random within their groups.

#include <bit>

#include "base/text.hpp"
#include "random/exponential.hpp"
#include "random/word_reader.hpp"
#include "selection/dispatcher.hpp"
#include "selection/groups/group_draws.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"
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
        words_({selection.seed, Purpose::ranks}),
        grouping_(context_, budget::ranked::kGrouping.of(selection.memory), known_quota()) {
    const bool keeps_few = known_quota() && selection.rest == nullptr;
    if (keeps_few || !can_reread_) kept_.emplace(context_, kept_memory());
  }

  void run() {
    population_.scan_columns({options_.group_by, options_.weight},
                             [this](uint64_t position, std::string_view record,
                                    const RowValues& values) { enter(position, record, values); });
    selection_.end_stage(&Timings::count);

    const PositionSpool chosen(*choose(), context_, budget::ranked::kChosen.of(selection_.memory));
    if (kept_) {
      Dispatcher dispatcher(chosen.open(), selection_.selected, selection_.rest, context_);
      return kept_->replay(dispatcher);
    }
    selection_.deliver([&] { return chosen.open(); },
                       options_.replace ? Repeats::keep : Repeats::drop);
  }

 private:
  uint64_t kept_memory() const { return budget::ranked::kKeptRecords.of(selection_.memory); }

  /// How many are taken from each group, if the others can be dropped as they come.
  std::optional<uint64_t> known_quota() const {
    return options_.replace ? std::nullopt : plain_number(options_.count);
  }

  void enter(uint64_t position, std::string_view record, const RowValues& values) {
    const auto& [group, weight] = values;
    bool may_be_chosen = weight > 0;
    if (values.is_skipped()) {
      words_();  // Each position has its own word, whatever is wrong with the others.
    } else if (options_.replace) {
      grouping_.add(group, {position, std::bit_cast<uint64_t>(weight)});
    } else {
      const uint64_t cutoff = grouping_.cutoff(group);
      const uint64_t order = order_of(words_(), weight, cutoff);
      may_be_chosen &= order < cutoff;
      // A percentage counts the members that are never chosen too.
      if (may_be_chosen || options_.count.is_percentage()) grouping_.add(group, {order, position});
    }
    if (!kept_ || !(may_be_chosen || selection_.rest != nullptr)) return;
    kept_->write(position, record, true);
    if (kept_->bytes() + Spool::kSegmentBytes > kept_memory() && can_reread_) kept_.reset();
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
    std::move(grouping_).drain([&](const Spool& members) {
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
    if (options_.group_by && short_groups > 0) {
      context_.note(counted(short_groups, "group") + " gave no record, or fewer than asked for");
    }
    return std::move(chosen).sorted();
  }

  const SelectionContext& selection_;
  const SampleOptions& options_;
  Context& context_;
  Population& population_;
  bool can_reread_ = population_.can_reread();
  WordReader words_;
  Grouping grouping_;
  std::optional<RecordSpool> kept_;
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
    Ranking(selection, options_).run();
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
