// --probe: a sample from random blocks, which gives way to the uniform one if a scan is better.

#include "base/refusal.hpp"
#include "selection/prober.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class ProbedSelector final : public Selector {
 public:
  explicit ProbedSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override {
    const auto refuse = [](bool is_given, std::string_view option) {
      refuse_with("--probe", is_given, option,
                  "probing draws a plain sample, and never learns positions");
    };
    refuse(options_.fraction.has_value(), "-p");
    if (const char* option = column_option(options_)) refuse(true, option);
    refuse(options_.replace, "--replace");
    refuse(!options_.rest.empty(), "--rest");
    refuse(mates > 1, "--paired");
    refuse(options_.records.has_value(), "--records");
    refuse(options_.generator != Generator::automatic, "--generator");
    refuse(options_.strategy != Strategy::automatic, "--strategy");
    refuse_with("--probe", options_.count.is_percentage(), "a percentage",
                "that needs the exact count");
  }

  void check_inputs(Population& population) const override {
    for (const auto& reader : population.readers()) reader->open_probe(options_);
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
