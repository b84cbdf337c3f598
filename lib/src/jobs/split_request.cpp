#include "jobs/split_request.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "jobs/job.hpp"
#include "jobs/mates.hpp"
#include "jobs/templates.hpp"
#include "output/output_names.hpp"
#include "output/sharded_writer.hpp"
#include "selection/refusals.hpp"

namespace ladle {
namespace {

void note_empty_parts(const std::vector<uint64_t>& parts, Context& context) {
  const auto first = std::ranges::find(parts, 0U);
  if (first == parts.end()) return;
  const auto others = static_cast<uint64_t>(std::count(first + 1, parts.end(), 0U));
  context.note("part " + std::to_string(first - parts.begin() + 1) + " has no records" +
               (others > 0 ? ", like " + counted(others, "later part") : ""));
}

}  // namespace

SplitRequest SplitRequest::of_parts(const Inputs& inputs, const SplitOptions& options,
                                    const std::vector<Part>& parts) {
  std::vector<std::optional<Count>> sizes;
  std::vector<Output> outputs;
  for (const Part& part : parts) {
    sizes.push_back(part.size);
    outputs.push_back(part.output);
  }
  return {inputs, options, PartSizes(std::move(sizes)), std::move(outputs)};
}

SplitRequest SplitRequest::of_folds(const Inputs& inputs, const SplitOptions& options,
                                    const std::vector<Output>& folds) {
  return {inputs, options, PartSizes(folds.size()), folds};
}

void SplitRequest::check() const {
  if (options.paired) check_mates(inputs, options);
  check_filter(options, options.paired ? 2 : 1);
  check_bins(options, options.group_by);
  for (const AddedColumn column : {AddedColumn::source, AddedColumn::weight}) {
    if (adds_column(options, column))
      throw UsageError("a split has no column " + std::string(name_of(column)));
  }
  refuse_both(options.shard_bytes.has_value(), "--shard-bytes", options.paired, "--paired",
              "the mates' shards would end at different records; use --shard-records");
  const bool has_key = static_cast<bool>(options.key);
  const bool reads_columns = has_key || options.group_by;
  const std::string_view option = has_key ? "--key" : "--group-by";
  refuse_both(reads_columns, option, options.save_index, "--save-index",
              "every record is read anyway; use 'ladle index'");
  refuse_both(reads_columns, option, options.paired, "--paired",
              "the mates' columns could select different positions");
  const auto numbered = std::ranges::find_if(outputs, shard_pattern_of);
  if (!outputs.empty())
    check_sharding(sharding(), {numbered == outputs.end() ? outputs.begin() : numbered, 1});
}

Intent SplitRequest::intent() const {
  Intent intent = intent_to_write(
      outputs,
      named_columns(options, {.value = options.key.names(), .stratum = options.group_by.names()}));
  intent.may_scan = !options.save_index;
  return intent;
}

std::vector<Output> SplitRequest::outputs_of(size_t mate) const {
  if (!options.paired) return outputs;
  std::vector<Output> own;
  for (const Output& output : outputs) {
    std::string name = path_of(output);
    if (name.find(kMateMark) == std::string::npos) {
      throw UsageError("--paired needs {mate} in the name of every part, as in 'train_{mate}.fq'");
    }
    for (size_t mark = 0; (mark = name.find(kMateMark)) != std::string::npos;) {
      name.replace(mark, kMateMark.size(), std::to_string(mate + 1));
    }
    own.emplace_back(name);
  }
  return own;
}

std::unique_ptr<Splitter> SplitRequest::make_splitter(const Population& population) const {
  const ColumnList keys = with_templates_as_keys(options, population).value_or(options).key.names();
  const ColumnList groups = options.group_by.names();
  if (keys.empty())
    return groups.empty() ? uniform_splitter(sizes) : stratified_splitter(groups, sizes);
  return groups.empty() ? keyed_splitter(keys, sizes)
                        : stratified_key_splitter(keys, groups, sizes);
}

void SplitRequest::review(const Splitter& splitter, const Population& population, Report& report) {
  report.sampled = report.records - report.skipped;
  splitter.review_parts(report.parts, population);
  note_empty_parts(report.parts, population.context());
  population.report_matches(report);
}

}  // namespace ladle
