// --probe: samples from random blocks. Falls back to the uniform selector if a scan is better.

#include "base/checks.hpp"
#include "selection/prober.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class ProbedSelector final : public Selector {
 public:
  explicit ProbedSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override {
    constexpr std::string_view kReason = "probing draws a plain sample, and never learns positions";
    check_allowed_options({"--probe", "-n", kReason}, options_, mates);
    refuse_with("--probe", options_.records.has_value(), "--records", kReason);
    refuse_with("--probe", options_.save_positions.has_value(), "--save-positions", kReason);
    refuse_with("--probe", options_.strategy != Strategy::automatic, "--strategy", kReason);
    refuse_with("--probe", options_.count.is_percentage(), "a percentage",
                "that needs the exact count");
  }

  void check_inputs(Population& population) const override {
    for (const auto& reader : population.readers()) {
      static_cast<void>(BlockProbe(reader->input(), options_, population.context()));
    }
  }

  Needs needs() const override { return {.reading = Needs::Reading::blocks}; }

  bool choose(const SelectionContext& selection) override {
    Prober prober(selection.population, options_, selection.seed);
    const uint64_t count = plain_number(options_.count).value();
    if (!prober.sample(count, selection.memory, selection.selected)) return false;
    prober.add_to(selection.report);
    return true;
  }

  std::unique_ptr<Selector> fallback() const override { return uniform_selector(options_); }

  void review(const Report& report, Context& context) const override {
    fallback()->review(report, context);
  }

 private:
  const SampleOptions& options_;
};

}  // namespace

std::unique_ptr<Selector> probed_selector(const SampleOptions& options) {
  return options.probe ? std::make_unique<ProbedSelector>(options) : nullptr;
}

}  // namespace ladle
