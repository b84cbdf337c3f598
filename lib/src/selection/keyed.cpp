// -p with -k: all records of a key or none. Those are taken whose salted hash falls in the lowest
// fraction of its range.

#include "selection/key_spread.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class KeyedSelector final : public Selector {
 public:
  explicit KeyedSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t mates) const override {
    if (!options_.fraction) {
      throw UsageError("--key needs -p: whole keys cannot make up an exact number of records");
    }
    check_fraction(options_);
    check_column_reading(options_, mates);
  }

  void check_inputs(Population& population) const override {
    population.open_columns({options_.key});
  }

  Needs needs() const override {
    return {.reading = Needs::Reading::columns, .decides_at_once = true};
  }

  Cohesion cohesion() const override { return {.key = options_.key}; }

  bool choose(const SelectionContext& selection) override {
    const auto threshold = static_cast<__uint128_t>(options_.fraction.value() * 0x1p64);
    KeySpread spread;
    const auto route = [&](uint64_t position, std::string_view record, const RowValues& values) {
      const uint64_t hash = values.value.salted(selection.seed);
      if (!values.is_skipped()) spread.add(hash);
      const bool is_taken = !values.is_skipped() && hash < threshold;
      RecordSink* sink = is_taken ? &selection.selected : selection.rest;
      if (sink != nullptr) sink->write(position, record, true);
    };
    selection.population.scan_columns({options_.key}, route, [&] {
      selection.selected.flush();
      if (selection.rest != nullptr) selection.rest->flush();
    });
    spread.note_if_seed_is_reused(selection.context());
    return true;
  }

 private:
  const SampleOptions& options_;
};

}  // namespace

std::unique_ptr<Selector> keyed_selector(const SampleOptions& options) {
  return options.key ? std::make_unique<KeyedSelector>(options) : nullptr;
}

}  // namespace ladle
