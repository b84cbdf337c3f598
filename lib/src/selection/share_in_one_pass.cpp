#include "selection/share_in_one_pass.hpp"

#include "selection/candidate_store.hpp"
#include "selection/dispatcher.hpp"

namespace ladle {

void choose_share_in_one_pass(const SelectionContext& selection, Count share, Generator generator,
                              double margin) {
  Population& population = selection.population;
  Context& context = selection.context();
  const uint64_t memory = budget::uniform::kEachOfTwoGenerators.of(selection.memory);
  const auto plan_for = [&](uint64_t records) {
    return PositionPlan({selection.seed, share.of(records), false, generator}, records, context,
                        memory);
  };
  if (share.of(kMaxPopulation) >= kMaxPopulation) {
    selection.deliver(all_positions, 1);
    return plan_for(population.counted_records().value()).add_to(selection.report);
  }

  const ShareCandidates candidates(selection.seed,
                                   static_cast<double>(share.of(kMaxPopulation)) * 0x1p-63, margin);
  CandidateStore store(context, memory, population.rereading());
  population.take(*candidates.open(generator, context, memory), store);
  selection.end_stage(&Timings::count);

  const uint64_t records = population.counted_records().value();
  const PositionPlan plan = plan_for(records);
  selection.check_size(plan.sampled());
  if (selection.weights != nullptr) selection.weights->set_usual(records, plan.sampled());
  Effort effort;
  Positions positions = plan.generate(&effort);
  if (store.is_complete() && candidates.cover(records, effort.draws)) {
    Dispatcher dispatcher(std::move(positions), selection.selected, nullptr, context);
    store.replay(dispatcher);
  } else if (population.can_reread()) {
    store.give_up();
    selection.deliver([&] { return std::move(positions); }, density_of(plan.sampled(), records));
  } else {
    throw InputError(population.name() +
                     ": by a chance of less than 1 in 2^64, one pass has kept too few records, and "
                     "a pipe cannot be read again; give another --seed, or sample a file");
  }
  plan.add_to(selection.report);
}

}  // namespace ladle
