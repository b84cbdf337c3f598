// --budget and --coverage: takes the shortest prefix of a random order whose sizes reach the
// budget.

#include <fmt/core.h>

#include <cmath>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "selection/budget/key_budget.hpp"
#include "selection/budget/measured_budget.hpp"
#include "selection/groups/ranking.hpp"
#include "selection/keys/key_router.hpp"
#include "selection/refusals.hpp"

namespace ladle {
namespace {

uint64_t budget_of(const SampleOptions& options) {
  if (!options.coverage) return options.budget.value_or(0);
  const double bases =
      std::round(*options.coverage * static_cast<double>(options.genome_size.value_or(0)));
  if (bases >= 0 && bases < 0x1p64) return static_cast<uint64_t>(bases);
  throw UsageError("--coverage times --genome-size must be from 0 to 2^64 - 1 bases");
}

class BudgetedSelector final : public Selector {
 public:
  explicit BudgetedSelector(const SampleOptions& options)
      : options_(options),
        size_(options.size_by.value_or(std::string(options.coverage ? kCoveringBases : "bytes"))),
        keys_(options.key.names()),
        columns_{.value = keys_.empty() ? options.group_by.names() : keys_,
                 .size = size_,
                 .has_keys = !keys_.empty()},
        budget_(budget_of(options)) {}

  void check_options(size_t mates) const override {
    const std::string_view option = options_.coverage ? "--coverage" : "--budget";
    constexpr std::string_view kRivalry = "each says how much to take";
    refuse_with(option, plain_number(options_.count) != 0U, "-n", kRivalry);
    refuse_with(option, options_.fraction.has_value(), "-p", kRivalry);
    refuse_with(option, options_.coverage && options_.budget, "--budget", kRivalry);
    refuse_both(!keys_.empty(), "--key", static_cast<bool>(options_.group_by), "--group-by",
                "a budget is of keys or for each group");
    check_allowed_options(
        {option, keys_.empty() ? "--group-by --rest --paired --upsample" : "--key --rest --paired",
         "a budget takes records uniformly, each once, and is the same for every group"},
        options_, mates);
    refuse_both(options_.upsample, "--upsample", mates > 1, "--paired",
                "the mates could repeat different records; give -n");
    if (column_option(options_) != nullptr) check_column_reading(options_, mates);
  }

  Traits traits() const override {
    return {.columns = columns_, .kept_together = {.key = keys_}, .takes_count = false};
  }

  Needs needs() const override {
    if (reads_columns()) return {.reading = Needs::Reading::columns, .reads_twice = !keys_.empty()};
    return {.reading = Needs::Reading::positions,
            .count = options_.rest.empty() ? Needs::Counting::unused : Needs::Counting::required};
  }

  bool choose(const SelectionContext& selection) override {
    if (!keys_.empty()) {
      const Amount reached = choose_keys_by_budget(selection, columns_, budget_.budget());
      selection.report.amount = size_of_amount(reached);
      review_spent(static_cast<uint64_t>(reached / kUnit), selection.population);
      return true;
    }
    if (!reads_columns()) {
      const uint64_t spent =
          choose_by_measuring(selection, selection.population.columns().sizer_for(size_), budget_);
      selection.report.amount = static_cast<double>(spent);
      review_spent(spent, selection.population);
      return true;
    }
    const RankingResult result = choose_by_rank(
        selection, {columns_, Allotment(budget_.budget()), false, options_.upsample});
    selection.report.amount = size_of_amount(result.taken);
    const bool is_empty = selection.population.counted_records() == 0U && budget_.budget() > 0;
    if (is_empty || (!result.is_met && columns_.value.empty()))
      note_shortfall("less", selection.context());
    return true;
  }

  Division division() const override {
    if (!keys_.empty()) return {.samples_merge = true, .key_salt = kSampleSalt};
    if (options_.group_by) return {.unit = Division::Unit::group, .samples_merge = true};
    const auto conclude = [this](Amount taken, Amount /*available*/, Report& report,
                                 const Population& population) {
      report.amount = size_of_amount(taken);
      review_spent(static_cast<uint64_t>(taken / kUnit), population);
    };
    return {.prefix = {{budget_.budget(), options_.upsample, conclude}}};
  }

 private:
  bool reads_columns() const { return column_option(options_) != nullptr || options_.upsample; }

  void review_spent(uint64_t spent, const Population& population) const {
    if (spent >= budget_.budget()) return;
    const bool counts_mapped = size_ == kCoveringBases &&
                               population.header().layout().format->make_coverage_sizer != nullptr;
    if (counts_mapped && spent == 0 && population.counted_records() > 0U) {
      throw InputError(
          fmt::format("{}: no alignment is mapped, so there is no coverage; for the bases of all "
                      "reads, give --budget {} --size-by bases",
                      population.name(), budget_.budget()));
    }
    note_shortfall("only " + with_commas(spent), population.context());
  }

  void note_shortfall(std::string_view available, Context& context) const {
    context.note(fmt::format("asked for {} {}, but the input has {}; taking all",
                             with_commas(budget_.budget()),
                             options_.coverage    ? "bases"
                             : is_measured(size_) ? size_
                                                  : "of " + quote(size_),
                             available));
  }

  const SampleOptions& options_;
  std::string size_;
  ColumnList keys_;
  ColumnNames columns_;
  JointBudget budget_;
};

}  // namespace

std::unique_ptr<Selector> budgeted_selector(const SampleOptions& options) {
  return options.budget || options.coverage ? std::make_unique<BudgetedSelector>(options) : nullptr;
}

}  // namespace ladle
