#include "jobs/sample_options.hpp"

#include "base/refusal.hpp"
#include "positions/classical.hpp"
#include "random/draws.hpp"

namespace ladle {

void check_probe_options(const InputOptions& input, const ProbeOptions& options) {
  if (!options.probe && (options.min_record_bytes || options.single_line_fields)) {
    throw UsageError("--min-record-bytes and --single-line-fields go with --probe");
  }
  if (options.min_record_bytes == 0U) throw UsageError("--min-record-bytes must be 1 or more");
  refuse_both(options.probe, "--probe", input.save_index, "--save-index", "an index needs a scan");
}

void check_sample_options(const SampleOptions& options, size_t mates) {
  if (options.records > kMaxPopulation) throw UsageError("--records must be at most 2^63");
  const bool independent = options.fraction.has_value();
  const bool weighted = options.weight.has_value();
  const bool grouped = options.group_by.has_value();
  const bool has_count = options.count.is_percentage() || options.count.of(0) > 0;
  if (independent && !(*options.fraction >= 0 && *options.fraction <= 1)) {
    throw UsageError("-p must be from 0 to 1, or from 0% to 100%");
  }
  refuse_both(independent, "-p", has_count, "-n", "each says how many records to take");
  refuse_both(independent, "-p", options.replace, "--replace", "-p decides once for each record");
  refuse_both(independent, "-p", weighted, "--weight",
              "-p gives every record the same chance; use -n");
  refuse_both(
      independent, "-p", grouped, "--group-by",
      "-p treats all groups alike already; for an exact share of each, use -n with a percentage");
  if (options.key && !independent) {
    throw UsageError("--key needs -p: whole keys cannot make up an exact number of records");
  }

  refuse_replacement(options.generator, options.replace);
  const bool by_columns = reads_columns(options);
  const char* column_option = weighted ? "--weight" : grouped ? "--group-by" : "--key";
  refuse_both(by_columns, column_option, mates > 1, "--paired",
              "the mates' columns could select different positions");
  refuse_both(by_columns, column_option, options.save_index, "--save-index",
              "every record is read anyway; use 'ladle index'");
  refuse_both(options.generator != Generator::automatic, "--generator", by_columns || independent,
              by_columns ? column_option : "-p",
              "a generator makes the positions of a uniform sample");
  check_probe_options(options, options);
  for (const auto& [is_given, name] : {std::pair(independent, "-p"),
                                       {by_columns, column_option},
                                       {options.replace, "--replace"},
                                       {!options.rest.empty(), "--rest"},
                                       {mates > 1, "--paired"},
                                       {options.records.has_value(), "--records"},
                                       {options.generator != Generator::automatic, "--generator"},
                                       {options.strategy != Strategy::automatic, "--strategy"}}) {
    refuse_both(options.probe, "--probe", is_given, name,
                "probing draws a plain sample, and never learns positions");
  }
  refuse_both(options.probe, "--probe", options.count.is_percentage(), "a percentage",
              "that needs the exact count");
  if (!options.rest.empty() && options.rest.size() != mates) {
    throw UsageError(mates == 1 ? "--rest is given twice"
                                : "--paired needs one --rest for each input");
  }
}

}  // namespace ladle
