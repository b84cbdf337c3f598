#include "jobs/sample_request.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "jobs/mates.hpp"
#include "output/sharded_writer.hpp"
#include "positions/classical.hpp"
#include "random/draws.hpp"
#include "readers/input_list.hpp"
#include "selection/refusals.hpp"

namespace ladle {

void SampleRequest::check() const {
  if (paired) check_mates(inputs, options);
  if (!outputs.empty() && outputs.size() != mates()) throw UsageError(kOneOutputEach);
  if (options.records > kMaxPopulation) throw UsageError("--records must be at most 2^63");
  refuse_replacement(options.generator, options.replace);
  Selector::create(options)->check_options(mates());
  check_companions(options);
  check_probe_options(options, options);
  if (!options.rest.empty() && options.rest.size() != mates()) {
    throw UsageError(paired ? "--paired needs one --rest for each input" : "--rest is given twice");
  }
  check_input_options(inputs, options);
  if (options.at == "-" && (std::ranges::count(options.files_from, options.at) > 0 ||
                            std::ranges::count(inputs, options.at) > 0)) {
    throw UsageError("--at - takes standard input, so name a file for the records");
  }
  check_sharding(options, outputs);
  refuse_both(options.shard_bytes.has_value(), "--shard-bytes", paired, "--paired",
              "the mates' shards would end at different records; use --shard-records");
}

Intent SampleRequest::intent() const {
  const Intent first = intent_to_write(outputs, column_option(options) != nullptr);
  // Mates may have different formats. One mate's output suffix then says nothing about another
  // mate.
  const bool are_alike = std::ranges::all_of(outputs, [&](const Output& output) {
    return intent_to_write({output}, false).output_suffix == first.output_suffix;
  });
  return are_alike ? first : intent_to_write({}, first.names_columns);
}

std::vector<Output> SampleRequest::outputs_of(size_t mate) const {
  std::vector<Output> own;
  if (!outputs.empty()) own.push_back(outputs[mate]);
  if (!options.rest.empty()) own.push_back(options.rest[mate]);
  return own;
}

ReadPreferences preferences_of(const SampleOptions& options) {
  return {options.strategy, options.records, options.save_index, options.shuffle};
}

SampleOptions everything_shuffled(const ShuffleOptions& options) {
  SampleOptions all;
  static_cast<InputOptions&>(all) = options;
  static_cast<OutputOptions&>(all) = options;
  all.seed = options.seed;
  all.fraction = 1;
  all.shuffle = true;
  all.strategy = options.save_index ? Strategy::automatic : Strategy::stream;
  return all;
}

}  // namespace ladle
