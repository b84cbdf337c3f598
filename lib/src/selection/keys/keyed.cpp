// -p with -k: takes all records of a key or none. A key is taken if its salted hash falls in the
// lowest fraction of the hash range.

#include <fmt/core.h>

#include "selection/keys/key_router.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"

namespace ladle {
namespace {

class KeyedSelector final : public Selector {
 public:
  explicit KeyedSelector(const SampleOptions& options)
      : options_(options), key_(options.key.names()) {}

  void check_options(size_t mates) const override {
    check_fraction(options_);
    check_column_reading(options_, mates);
    check_allowed_options({"--key", "-p --rest", "a key's hash alone decides"}, options_, mates);
  }

  Traits traits() const override {
    return {.columns = {.value = key_, .has_keys = true}, .kept_together = {.key = key_}};
  }

  Needs needs() const override {
    return {.reading = Needs::Reading::columns, .decides_at_once = true};
  }

  bool choose(const SelectionContext& selection) override {
    const auto threshold = static_cast<__uint128_t>(options_.fraction.value() * 0x1p64);
    const auto route = [threshold](const ValueHash& key) {
      return KeyRouter::part_if(key.high < threshold);
    };
    KeyRouter(selection, kSampleSalt, route).run(traits().columns);
    return true;
  }

  Division division() const override {
    return {.unit = Division::Unit::row, .key_salt = kSampleSalt};
  }

  void review(const Report& report, Context& context) const override {
    const auto records = static_cast<double>(report.records - report.skipped);
    if (!is_far_from(options_.fraction.value() * records, report.sampled)) return;
    context.note(fmt::format(
        "the chosen keys have {:.3g}% of the records, since keys are few or differ in size",
        100 * static_cast<double>(report.sampled) / records));
  }

 private:
  const SampleOptions& options_;
  ColumnList key_;
};

}  // namespace

std::unique_ptr<Selector> keyed_selector(const SampleOptions& options) {
  const bool is_asked_for = options.fraction && options.key;
  return is_asked_for ? std::make_unique<KeyedSelector>(options) : nullptr;
}

}  // namespace ladle
