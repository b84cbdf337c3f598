// -n, with or without replacement.

#include <fmt/core.h>

#include "base/checks.hpp"
#include "base/text.hpp"
#include "positions/candidates.hpp"
#include "positions/classical.hpp"
#include "selection/candidate_store.hpp"
#include "selection/dispatcher.hpp"
#include "selection/refusals.hpp"
#include "selection/selector.hpp"
#include "selection/share_in_one_pass.hpp"

namespace ladle {
namespace {

/// Collects the candidates of a one-pass sample until the number of records is known.
///
/// A record that is not in the sample of the records seen so far cannot be in the final sample.
/// Such records are dropped whenever there are 2.4 m candidates. That threshold is a little above
/// 2m, because all of the first 2m records may be needed.
class CandidateCollector final : public RecordSink {
 public:
  /// Uses up to three times `memory`: once for a generator, and twice for the store.
  CandidateCollector(const Choice& choice, Context& context, uint64_t memory)
      : choice_(choice),
        context_(context),
        memory_(memory),
        store_(context, memory, Rereading::impossible) {}

  const CandidateStore& store() const { return store_; }
  PositionPlan plan_for(uint64_t records) const { return {choice_, records, context_, memory_}; }

  void write(uint64_t position, std::string_view fragment, bool last) override {
    store_.write(position, fragment, last);
    if (last && store_.records() * 10 / 24 >= choice_.count) {
      store_.keep_only(*plan_for(position + 1).generate());
    }
  }

 private:
  Choice choice_;
  Context& context_;
  uint64_t memory_;
  CandidateStore store_;
};

class UniformSelector final : public Selector {
 public:
  explicit UniformSelector(const SampleOptions& options) : options_(options) {}

  void check_options(size_t /*mates*/) const override {
    refuse_both(options_.upsample, "--upsample", options_.replace, "--replace",
                "each says how records repeat");
  }

  Needs needs() const override {
    const std::optional<uint64_t> wanted = plain_number(options_.count);
    const Generator generator = options_.generator;
    const bool has_candidates = wanted ? !is_classical(generator) || is_reservoir(generator)
                                       : !is_classical(generator) && !options_.replace;
    const bool can_keep_candidates = has_candidates && options_.rest.empty() && !options_.upsample;
    return {.reading = Needs::Reading::positions,
            .count = can_keep_candidates ? Needs::Counting::helpful : Needs::Counting::required,
            .wanted = wanted.value_or(0)};
  }

  Traits traits() const override {
    constexpr uint64_t kMany = uint64_t{1} << 62;
    return {.kept_together = {.keeps_all = !options_.replace && options_.count.of(kMany) >= kMany},
            .has_weights = true};
  }

  bool choose(const SelectionContext& selection) override {
    if (selection.records) {
      take_positions(selection, *selection.records);
    } else if (options_.count.is_percentage()) {
      choose_share_in_one_pass(selection, options_.count, options_.generator);
    } else {
      keep_candidates(selection);
    }
    return true;
  }

  void review(const Report& report, Context& context) const override {
    note_if_short_of(options_.count, report, context);
  }

  std::optional<Forecast> forecast(const Estimate& estimate) const override {
    const PositionPlan plan(choice(0, options_.count.of(estimate.records)), estimate.records,
                            estimate.context,
                            generator_memory(estimate.memory, estimate.is_known_in_advance));
    if (options_.upsample && options_.count.of(estimate.records) > estimate.records)
      return std::nullopt;
    if (estimate.is_exact) plan.check_limits();
    // Each draw is transferred four times: the runs are written and read, and so is their merge.
    constexpr uint64_t kTransfers = 4;
    return Forecast{
        plan.sampled(),
        fmt::format("{} by {}{}, sorted {}", with_commas(plan.drawn()), name_of(plan.generator()),
                    plan.complement() ? " to leave out (the complement)" : "",
                    plan.external_sort() ? "on disk" : "in memory"),
        plan.external_sort() ? plan.drawn() * kTransfers * sizeof(uint64_t) : 0, options_.replace};
  }

 private:
  Choice choice(uint64_t seed, uint64_t count) const {
    return {seed, count, options_.replace, options_.generator};
  }

  uint64_t generator_memory(uint64_t memory, bool knows_records) const {
    if (!knows_records) return budget::uniform::kEachPartOfOnePass.of(memory);
    return options_.replace ? budget::uniform::kEachOfTwoGenerators.of(memory) : memory;
  }

  void take_positions(const SelectionContext& selection, uint64_t records) const {
    if (options_.upsample && records > 0 && options_.count.of(records) > records)
      return upsample(selection, records);
    const PositionPlan plan(choice(selection.seed, options_.count.of(records)), records,
                            selection.context(), generator_memory(selection.memory, true));
    selection.check_size(plan.sampled());
    if (selection.weights != nullptr) selection.weights->set_usual(records, plan.sampled());
    selection.deliver([&] { return plan.generate(); }, density_of(plan.sampled(), records),
                      options_.replace ? Repeats::keep : Repeats::drop);
    plan.add_to(selection.report);
  }

  /// Every record comes as often as the count allows, and the usual sample gives the remainder.
  void upsample(const SelectionContext& selection, uint64_t records) const {
    const uint64_t count = options_.count.of(records);
    const PositionPlan plan(choice(selection.seed, count % records), records, selection.context(),
                            budget::uniform::kEachOfTwoGenerators.of(selection.memory));
    selection.check_size(count);
    if (selection.weights != nullptr) selection.weights->set_usual(records, count);
    selection.deliver(
        [&] { return merge_of(copies_of_all(records, count / records), plan.generate()); }, 1,
        Repeats::keep);
    plan.add_to(selection.report);
    selection.report.sampled = count;
  }

  void keep_candidates(const SelectionContext& selection) const {
    const Choice asked = choice(selection.seed, needs().wanted);
    const uint64_t share = generator_memory(selection.memory, false);
    if (asked.replace) selection.check_size(asked.count);
    CandidateCollector candidates(asked, selection.context(), share);
    const auto make_cursor =
        is_reservoir(asked.generator) ? make_reservoir_cursor : make_candidate_cursor;
    selection.population.take(*make_cursor(asked, selection.context(), share), candidates);
    selection.end_stage(&Timings::count);
    const PositionPlan plan = candidates.plan_for(selection.population.counted_records().value());
    selection.check_size(plan.sampled());
    if (selection.weights != nullptr)
      selection.weights->set_usual(selection.population.counted_records().value(), plan.sampled());
    Dispatcher dispatcher(plan.generate(), selection.selected, nullptr, selection.context());
    candidates.store().replay(dispatcher);
    plan.add_to(selection.report);
  }

  const SampleOptions& options_;
};

}  // namespace

std::unique_ptr<Selector> uniform_selector(const SampleOptions& options) {
  return std::make_unique<UniformSelector>(options);
}

}  // namespace ladle
