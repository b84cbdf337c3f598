// --at: the records at the positions that a file lists.

#include <fmt/core.h>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "selection/listed/position_list.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class ListedSelector final : public Selector {
 public:
  explicit ListedSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override {
    constexpr std::string_view kReason = "the list says which records to take, and in what order";
    check_allowed_options({"--at", "--rest --paired", kReason}, options_, mates);
    refuse_with("--at", options_.shuffle, "--shuffle", kReason);
  }

  Traits traits() const override {
    return {.kept_together = {.keeps_all = true}, .takes_count = false};
  }

  Order load(Context& context) override {
    list_ = std::make_unique<PositionList>(options_, context,
                                           context.memory(budget::kChoosingBeforeShuffle));
    return list_->order();
  }

  Needs needs() const override { return {.reading = Needs::Reading::positions}; }

  bool choose(const SelectionContext& selection) override {
    if (selection.records) check_within(*selection.records, selection.population);
    selection.deliver(
        [this] { return list_->open(); },
        density_of(list_->size(), selection.records.value_or(list_->records_needed())),
        list_->has_repeats() ? Repeats::keep : Repeats::drop);
    check_within(selection.population.counted_records().value(), selection.population);
    selection.report.external_sort = list_->was_sorted_on_disk();
    return true;
  }

 private:
  void check_within(uint64_t records, const Population& population) const {
    if (list_->records_needed() <= records) return;
    throw InputError(fmt::format("{}: position {} is past the end: {} has {}, and the first is 0",
                                 list_->name(), list_->records_needed() - 1, population.name(),
                                 counted(records, "record")));
  }

  const SampleOptions& options_;
  std::unique_ptr<PositionList> list_;
};

}  // namespace

std::unique_ptr<Selector> listed_selector(const SampleOptions& options) {
  return options.at.empty() ? nullptr : std::make_unique<ListedSelector>(options);
}

}  // namespace ladle
