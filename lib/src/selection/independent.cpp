// -p: chooses each record independently, with the same probability.

#include "base/text.hpp"
#include "positions/bernoulli.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class IndependentSelector final : public Selector {
 public:
  IndependentSelector(const SampleOptions& options, double fraction)
      : options_(options), fraction_(fraction) {}

  void check_options(size_t mates) const override {
    check_fraction(options_);
    refuse_generator(options_, "-p");
    check_allowed_options({"-p", "--rest --paired", "-p decides once for each record"}, options_,
                          mates);
  }

  Needs needs() const override {
    return {.reading = Needs::Reading::positions, .decides_at_once = true};
  }

  Traits traits() const override {
    return {.kept_together = {.keeps_all = fraction_ == 1}, .has_weights = true};
  }

  bool choose(const SelectionContext& selection) override {
    if (selection.weights != nullptr) selection.weights->set_usual(1 / fraction_);
    selection.deliver([&] { return bernoulli_positions(selection.seed, fraction_); }, fraction_);
    return true;
  }

  std::optional<Forecast> forecast(const Estimate& estimate) const override {
    const auto count = static_cast<uint64_t>(fraction_ * static_cast<double>(estimate.records));
    return Forecast{count, "about " + with_commas(count) + ", by geometric skips"};
  }

 private:
  const SampleOptions& options_;
  double fraction_;
};

}  // namespace

std::unique_ptr<Selector> independent_selector(const SampleOptions& options) {
  return options.fraction ? std::make_unique<IndependentSelector>(options, *options.fraction)
                          : nullptr;
}

}  // namespace ladle
