#include "jobs/sample_request.hpp"

#include <algorithm>

#include "base/checks.hpp"
#include "formats/column_choice.hpp"
#include "jobs/mates.hpp"
#include "output/sharded_writer.hpp"
#include "positions/classical.hpp"
#include "random/draws.hpp"
#include "readers/input_list.hpp"
#include "selection/refusals.hpp"

namespace ladle {

namespace {

void check_added_columns(const SampleOptions& options) {
  if (adds_column(options, AddedColumn::source))
    throw UsageError("only 'ladle mix' has the column _source; give _file");
  refuse_both(adds_column(options, AddedColumn::row), "_row", options.probe, "--probe",
              "probing never learns positions");
  if (!adds_column(options, AddedColumn::weight)) return;
  if (!Selector::create(options)->traits().has_weights) {
    throw UsageError(
        "_weight is the records of a group over those taken, which is not the weight of this "
        "design; it goes with -n, -p, --total, --quota or --balance, without -w, -k and --probe");
  }
  refuse_with("_weight", !options.rest.empty(), "--rest", "the rest is no sample of that design");
}

}  // namespace

void SampleRequest::check() const {
  if (paired) check_mates(inputs, options);
  if (!outputs.empty() && outputs.size() != mates()) throw UsageError(kOneOutputEach);
  if (options.records > kMaxPopulation) throw UsageError("--records must be at most 2^63");
  refuse_replacement(options.generator, options.replace);
  Selector::create(options)->check_options(mates());
  check_companions(options);
  check_filter(options, mates());
  refuse_both(has_filter_options(options), filter_option(options), !options.at.empty(), "--at",
              "saved positions count all records, so the filter is not needed again");
  check_added_columns(options);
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
  const ColumnNames columns{options.key ? options.key.names() : options.group_by.names(),
                            options.weight, options.size_by};
  Intent first = intent_to_write(outputs, named_columns(options, columns));
  first.may_scan = options.at.empty() && !options.probe && !options.save_index;
  // Mates may have different formats. One mate's output suffix then says nothing about another
  // mate.
  const bool are_alike = std::ranges::all_of(outputs, [&](const Output& output) {
    return intent_to_write({output}).output_suffix == first.output_suffix;
  });
  if (!are_alike) first.output_suffix.clear();
  return first;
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
  all.key = options.key;
  all.shuffle_keys = static_cast<bool>(options.key);
  all.strategy = options.save_index ? Strategy::automatic : Strategy::stream;
  return all;
}

}  // namespace ladle
