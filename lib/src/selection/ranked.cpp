// -w and -g, with a count, quotas or --balance: the records are ranked at random within their
// groups.

#include <fmt/core.h>

#include <algorithm>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "selection/groups/ranking.hpp"
#include "selection/refusals.hpp"
#include "selection/split/group_shares.hpp"

namespace ladle {
namespace {

/// Makes a note if --balance kept very few records. A single stray value forms a tiny group, which
/// then limits all other groups to its size.
void note_if_little_is_left(const Report& report, Context& context) {
  constexpr uint64_t kSuspectRatio = 100;
  if (report.sampled == 0 || report.records / kSuspectRatio <= report.sampled) return;
  const auto smallest = std::ranges::find_if(
      report.groups, [](const GroupReport& group) { return group.sampled == group.records; });
  context.note(fmt::format("--balance keeps only {} of {}, since {}", with_commas(report.sampled),
                           counted(report.records, "record"),
                           smallest == report.groups.end()
                               ? "one group is that small"
                               : fmt::format("the group {} has {}", quote(smallest->value),
                                             with_commas(smallest->records))));
}

class RankedSelector final : public Selector {
 public:
  explicit RankedSelector(const SampleOptions& options)
      : options_(options),
        columns_{options.group_by.names(), options.weight},
        allotment_(options.count, plain_quotas(options)) {}

  void check_options(size_t mates) const override {
    check_column_reading(options_, mates);
    refuse_both(options_.upsample, "--upsample", options_.replace, "--replace",
                "each says how records repeat");
    refuse_both(options_.upsample, "--upsample", options_.weight.has_value(), "--weight",
                "upsampling repeats all records equally often");
    if (options_.total)
      check_allowed_options(
          {"--total", "--group-by --rest", "each group gives its share of the total"}, options_,
          mates);
    if (options_.balance) {
      check_allowed_options({"--balance", "--group-by --weight --replace --rest --upsample",
                             "the smallest group says how many each gives"},
                            options_, mates);
    }
  }

  Traits traits() const override {
    return {.columns = columns_,
            .takes_count = !options_.balance && options_.quotas.empty() && !options_.total,
            .has_weights = !options_.weight};
  }

  Needs needs() const override {
    return {.reading = Needs::Reading::columns,
            .reads_twice = options_.balance || options_.total ||
                           (is_plain() && options_.count.is_percentage())};
  }

  bool choose(const SelectionContext& selection) override {
    if (options_.total) {
      choose_total_of_groups(selection, columns_, *options_.total,
                             options_.min_per_group.value_or(0));
    } else if (options_.balance && is_plain()) {
      choose_balanced_groups(selection, columns_);
    } else if (options_.balance) {
      const GroupSizes sizes = extreme_group_sizes(selection, columns_);
      const Allotment each(options_.upsample ? sizes.largest : sizes.smallest);
      choose_by_rank(selection, {columns_, each, options_.replace, options_.upsample});
    } else if (is_plain() && wants_shares() && selection.population.can_reread()) {
      choose_shares_of_groups(selection, columns_, allotment_);
    } else {
      choose_by_rank(selection, {columns_, allotment_, options_.replace, options_.upsample});
    }
    return true;
  }

  Division division() const override {
    using Unit = Division::Unit;
    const bool needs_all_sizes =
        options_.total || options_.balance || (is_plain() && wants_shares());
    if (needs_all_sizes) return {Unit::group_among_others};
    // One percentage of all groups is rounded in the order of their hashes.
    if (options_.count.is_percentage()) return {};
    return {.unit = options_.group_by ? Unit::group : Unit::all,
            .samples_merge = !options_.replace && !allotment_.has_percentage()};
  }

  void review(const Report& report, Context& context) const override {
    if (columns_.value.empty())
      note_if_short_of(options_.count, report, context, " with a weight above 0");
    if (options_.balance) note_if_little_is_left(report, context);
  }

 private:
  bool is_plain() const { return !options_.weight && !options_.replace && !options_.upsample; }

  /// Whether to cut the groups by percentage, without ranking them. Returns false if the groups
  /// without a quota are asked for a fixed number of records. Any of them could then fall short,
  /// and only a ranking can name such a group.
  bool wants_shares() const {
    return options_.count.is_percentage() ||
           (is_none(options_.count) && allotment_.has_percentage());
  }

  const SampleOptions& options_;
  ColumnNames columns_;
  Allotment allotment_;
};

}  // namespace

std::unique_ptr<Selector> ranked_selector(const SampleOptions& options) {
  const bool is_asked_for = options.weight || options.group_by;
  return is_asked_for ? std::make_unique<RankedSelector>(options) : nullptr;
}

}  // namespace ladle
