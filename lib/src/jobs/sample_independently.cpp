#include "jobs/sampler.hpp"
#include "positions/bernoulli.hpp"
#include "readers/row_reader.hpp"

namespace ladle {
namespace {

/// All records of a key or none: those whose salted hash falls in the lowest `fraction` of its
/// range.
uint64_t take_whole_keys(const Sampler& sampler, double fraction) {
  const auto threshold = static_cast<__uint128_t>(fraction * 0x1p64);
  const auto route = [&](uint64_t position, std::string_view record, const RowValues& values) {
    const uint64_t hash = values.value.salted(sampler.seed);
    RecordSink* sink = hash < threshold ? &sampler.selected : sampler.rest;
    if (sink != nullptr) sink->write(position, record, true);
  };
  const uint64_t records =
      read_rows(sampler.subjob.population(), {sampler.options.key}, route, [&] {
        sampler.selected.flush();
        if (sampler.rest != nullptr) sampler.rest->flush();
      });
  sampler.check_count(records);
  return records;
}

}  // namespace

void sample_independently(const Sampler& sampler) {
  const double fraction = sampler.options.fraction.value_or(0);
  if (sampler.options.save_index) sampler.subjob.population().count(true);
  sampler.subjob.report().records =
      sampler.options.key
          ? take_whole_keys(sampler, fraction)
          : sampler.deliver([&] { return bernoulli_positions(sampler.seed, fraction); });
}

}  // namespace ladle
