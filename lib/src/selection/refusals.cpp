#include "selection/refusals.hpp"

#include "base/checks.hpp"
#include "base/text.hpp"
#include "readers/value_bins.hpp"

namespace ladle {

void check_allowed_options(const AllowedOptions& allowed, const SampleOptions& options,
                           std::size_t mates) {
  const std::initializer_list<std::pair<std::string_view, bool>> given = {
      {"--at", !options.at.empty()},
      {"-p", options.fraction.has_value()},
      {"--balance", options.balance},
      {"--quota", !options.quotas.empty()},
      {"--total", options.total.has_value()},
      {"--upsample", options.upsample},
      {"--budget", options.budget.has_value()},
      {"--coverage", options.coverage.has_value()},
      {"--weight", options.weight.has_value()},
      {"--group-by", static_cast<bool>(options.group_by)},
      {"--key", static_cast<bool>(options.key)},
      {"-n", plain_number(options.count) != 0U},
      {"--replace", options.replace},
      {"--rest", !options.rest.empty()},
      {"--paired", mates > 1},
      {"--generator", options.generator != Generator::automatic}};
  for (const auto& [name, is_given] : given) {
    refuse_with(allowed.option,
                is_given && name != allowed.option && !is_among(name, allowed.accepts), name,
                allowed.reason);
  }
}

void check_companions(const SampleOptions& options) {
  if ((options.balance || !options.quotas.empty()) && !options.group_by) {
    throw UsageError(std::string(options.balance ? "--balance" : "--quota") +
                     " needs --group-by, with the column of the groups");
  }
  if (options.total && !options.group_by)
    throw UsageError("--total needs --group-by; for a sample without groups, give -n");
  if (options.min_per_group && !options.total)
    throw UsageError("--min-per-group goes with --total");
  if (options.shuffle_keys && !options.key)
    throw UsageError("shuffle_keys needs the column of the keys");
  check_bins(options, options.group_by);
  if (options.size_by && !options.budget) throw UsageError("--size-by goes with --budget");
  if (options.coverage.has_value() != options.genome_size.has_value()) {
    throw UsageError("--coverage and --genome-size go together");
  }
}

void check_bins(const InputOptions& options, const Columns& groups) {
  for (const BinRequest& request : parse_bin_requests(options.bins)) {
    const auto names_it = [&](const std::string& list) {
      return lower_case(list) == lower_case(request.column) ||
             std::ranges::count(split_at(',', lower_case(list)), lower_case(request.column)) > 0;
    };
    if (std::ranges::any_of(groups.names(), names_it)) continue;
    throw UsageError("--bins cuts a column of the groups, so give --group-by " +
                     quote(request.column) + " too");
  }
}

void check_filter(const InputOptions& options, size_t mates) {
  for (const std::string& clause : options.where) static_cast<void>(WhereClause(clause));
  if (options.match) compile_pattern(*options.match, "--match");
  if (!has_filter_options(options)) return;
  const std::string_view option = filter_option(options);
  refuse_with(option, mates > 1, "--paired",
              "the mates could keep different records; interleave them first");
  refuse_with(option, options.save_index, "--save-index",
              "every record is read anyway; use 'ladle index'");
}

const char* column_option(const SampleOptions& options) {
  if (options.weight) return "--weight";
  if (options.group_by) return "--group-by";
  if (options.key) return "--key";
  return options.size_by && !is_measured(*options.size_by) ? "--size-by" : nullptr;
}

void check_fraction(const SampleOptions& options) {
  const double fraction = options.fraction.value_or(0);
  if (!(fraction >= 0 && fraction <= 1))
    throw UsageError("-p must be from 0 to 1, or from 0% to 100%");
  refuse_with("-p", plain_number(options.count) != 0U, "-n", "each says how many records to take");
  refuse_with("-p", options.replace, "--replace", "-p decides once for each record");
  refuse_with("-p", options.weight.has_value(), "--weight",
              "-p gives every record the same chance; use -n");
  refuse_with(
      "-p", static_cast<bool>(options.group_by), "--group-by",
      "-p treats all groups alike already; for an exact share of each, use -n with a percentage");
}

void check_column_reading(const SampleOptions& options, std::size_t mates) {
  const char* option = column_option(options);
  refuse_with(option, mates > 1, "--paired", "the mates' columns could select different positions");
  refuse_with(option, options.save_index, "--save-index",
              "every record is read anyway; use 'ladle index'");
  refuse_generator(options, option);
}

void refuse_generator(const SampleOptions& options, std::string_view option) {
  refuse_both(options.generator != Generator::automatic, "--generator", true, option,
              "a generator makes the positions of a uniform sample");
}

void check_probe_options(const InputOptions& input, const ProbeOptions& options) {
  if (!options.probe && (options.min_record_bytes || options.single_line_fields)) {
    throw UsageError("--min-record-bytes and --single-line-fields go with --probe");
  }
  if (options.min_record_bytes == 0U) throw UsageError("--min-record-bytes must be 1 or more");
  refuse_both(options.probe, "--probe", input.save_index, "--save-index", "an index needs a scan");
  refuse_both(has_filter_options(input), filter_option(input), options.probe, "--probe",
              "a filter must see every record");
}

}  // namespace ladle
