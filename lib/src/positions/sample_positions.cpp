#include "positions/sample_positions.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "positions/classical.hpp"
#include "positions/spilled_draws.hpp"

namespace ladle {

PositionPlan::PositionPlan(const Choice& choice, uint64_t population, Context& context,
                           uint64_t memory)
    : replace_(choice.replace),
      sampled_(replace_ && population > 0 ? choice.count : std::min(choice.count, population)),
      drawn_{choice.seed, population,
             !replace_ && choice.complement.value_or(!is_classical(choice.generator))
                 ? std::min(sampled_, population - sampled_)
                 : sampled_},
      method_(choice.generator, drawn_.count, context, memory,
              replace_ ? Repeats::keep : Repeats::drop) {
  refuse_replacement(choice.generator, replace_);
  assert(replace_ || drawn_.count <= population);
}

bool PositionPlan::external_sort() const {
  if (is_classical(generator())) return false;
  if (replace_) return drawn_.count > method_.capacity();
  return drawn_.count > 0 && !fits_in_memory(drawn_, method_);
}

void PositionPlan::check_limits() const {
  if (!is_classical(generator())) return;
  check_classical_memory({drawn_.seed, drawn_.count, false, generator()}, drawn_.population,
                         method_.memory());
}

void PositionPlan::add_to(Report& report) const {
  report.records = drawn_.population;
  report.sampled = sampled_;
  report.generator = name_of(generator());
  report.complement = complement();
  report.external_sort = external_sort();
}

Positions PositionPlan::generate(Effort* effort) const {
  if (replace_ && sampled_ > 0) {
    Context& context = method_.context();
    if (external_sort()) context.require_scratch(static_cast<double>(sampled_) * sizeof(uint64_t));
    const auto report = [&](uint64_t done) { context.progress("drawing", done, sampled_); };
    return sort_anywhere(Draws(drawn_.seed, drawn_.population).take(sampled_, report), method_);
  }
  Positions drawn = stream_of({});
  if (is_classical(generator())) {
    drawn = classical_positions({drawn_.seed, drawn_.count, false, generator()}, drawn_.population,
                                method_.context(), method_.memory(), effort);
  } else if (drawn_.count > 0) {
    DistinctDraws distinct = first_distinct(drawn_, method_);
    drawn = std::move(distinct.positions);
    if (effort != nullptr)
      *effort = {distinct.effort.words, distinct.effort.rounds, distinct.draws};
  }
  return complement() ? complement_of(std::move(drawn), drawn_.population) : std::move(drawn);
}

}  // namespace ladle
