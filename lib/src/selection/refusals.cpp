#include "selection/refusals.hpp"

#include "base/checks.hpp"
#include "base/text.hpp"

namespace ladle {

void check_allowed_options(const AllowedOptions& allowed, const SampleOptions& options,
                           std::size_t mates) {
  const std::initializer_list<std::pair<std::string_view, bool>> given = {
      {"--at", !options.at.empty()},
      {"-p", options.fraction.has_value()},
      {"--balance", options.balance},
      {"--quota", !options.quotas.empty()},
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
  if (options.size_by && !options.budget) throw UsageError("--size-by goes with --budget");
  if (options.coverage.has_value() != options.genome_size.has_value()) {
    throw UsageError("--coverage and --genome-size go together");
  }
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
}

}  // namespace ladle
