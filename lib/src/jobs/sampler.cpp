#include "jobs/sampler.hpp"

#include <fmt/core.h>

#include "selection/dispatcher.hpp"

namespace ladle {

uint64_t Sampler::deliver(const std::function<Positions()>& open) const {
  Positions positions = open();
  uint64_t records = 0;
  if (rest == nullptr && !options.replace) {
    StreamCursor cursor(std::move(positions));
    subjob.end_stage(&Timings::positions);
    records = subjob.population().read(cursor, selected);
  } else {
    StreamCursor cursor(rest != nullptr ? all_positions() : distinct_of(open()));
    Dispatcher dispatcher(std::move(positions), selected, rest, subjob.context());
    subjob.end_stage(&Timings::positions);
    records = subjob.population().read(cursor, dispatcher);
  }
  subjob.end_stage(&Timings::fetch);
  check_count(records);
  return records;
}

void Sampler::check_count(uint64_t found) const {
  if (options.records.value_or(found) == found) return;
  throw InputError(
      fmt::format("{}: there are {} records, not the {} of --records; correct or drop it",
                  subjob.population().first_input().name(), found, options.records.value_or(0)));
}

}  // namespace ladle
