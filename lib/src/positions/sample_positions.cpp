#include "positions/sample_positions.hpp"

#include <algorithm>
#include <utility>

namespace ladle {

PositionPlan::PositionPlan(uint64_t seed, uint64_t population, uint64_t count, Generator generator,
                           Context& context, uint64_t memory)
    : sampled_(std::min(count, population)),
      drawn_{seed, population, std::min(sampled_, population - sampled_)},
      method_(generator, drawn_.count, context, memory) {}

void PositionPlan::add_to(Report& report) const {
  report.records = drawn_.population;
  report.sampled = sampled_;
  report.generator = name_of(generator());
  report.complement = complement();
  report.external_sort = external_sort();
}

Positions PositionPlan::generate() const {
  Positions drawn = drawn_.count > 0 ? first_distinct(drawn_, method_).positions : stream_of({});
  return complement() ? complement_of(std::move(drawn), drawn_.population) : std::move(drawn);
}

}  // namespace ladle
