// --budget and --coverage: the shortest start of a random order whose sizes reach an amount.

#include <fmt/core.h>

#include <cmath>

#include "base/refusal.hpp"
#include "base/text.hpp"
#include "selection/budget/measured_budget.hpp"
#include "selection/groups/ranking.hpp"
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
        size_(options.size_by.value_or(options.coverage ? "bases" : "bytes")),
        columns_{.value = group_columns_of(options), .size = size_},
        budget_(budget_of(options)) {}

  void check_options(size_t mates) const override {
    const std::string_view option = options_.coverage ? "--coverage" : "--budget";
    constexpr std::string_view kRivalry = "each says how much to take";
    refuse_with(option, plain_number(options_.count) != 0U, "-n", kRivalry);
    refuse_with(option, options_.fraction.has_value(), "-p", kRivalry);
    refuse_with(option, options_.coverage && options_.budget, "--budget", kRivalry);
    check_terms({option, "--group-by --rest --paired",
                 "a budget takes records uniformly, each once, and is the same for every group"},
                options_, mates);
    if (reads_columns()) check_column_reading(options_, mates);
  }

  ColumnNames columns() const override { return columns_; }

  bool takes_count() const override { return false; }

  Needs needs() const override {
    if (reads_columns()) return {.reading = Needs::Reading::columns};
    return {.reading = Needs::Reading::positions,
            .count = options_.rest.empty() ? Needs::Counting::unused : Needs::Counting::required};
  }

  bool choose(const SelectionContext& selection) override {
    if (!reads_columns()) {
      const uint64_t spent =
          choose_by_measuring(selection, selection.population.sizer_for(size_), budget_);
      if (spent < budget_.budget())
        note_shortfall("only " + with_commas(spent), selection.context());
      return true;
    }
    const bool is_met = choose_by_rank(selection, {columns_, Allotment(budget_.budget())});
    const bool is_empty = selection.population.counted_records() == 0U && budget_.budget() > 0;
    if (is_empty || (!is_met && columns_.value.empty()))
      note_shortfall("less", selection.context());
    return true;
  }

 private:
  bool reads_columns() const { return column_option(options_) != nullptr; }

  void note_shortfall(std::string_view available, Context& context) const {
    context.note(fmt::format("asked for {} {}, but the input has {}; taking all",
                             with_commas(budget_.budget()),
                             is_measured(size_) ? size_ : "of " + quote(size_), available));
  }

  const SampleOptions& options_;
  std::string size_;
  ColumnNames columns_;
  JointBudget budget_;
};

}  // namespace

std::unique_ptr<Selector> budgeted_selector(const SampleOptions& options) {
  return options.budget || options.coverage ? std::make_unique<BudgetedSelector>(options) : nullptr;
}

}  // namespace ladle
