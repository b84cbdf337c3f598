// -p with -k: all records of a key or none. Those are taken whose salted hash falls in the lowest
// fraction of its range.

#include "selection/key_router.hpp"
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
    const auto route = [threshold](uint64_t hash) {
      return hash < threshold ? std::optional<PartNumber>(0) : std::nullopt;
    };
    KeyRouter(selection, 0, route).run({options_.key});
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
