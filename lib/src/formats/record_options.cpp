#include "formats/record_options.hpp"

#include "base/checks.hpp"
#include "formats/lines/patterned.hpp"
#include "formats/registry.hpp"
#include "ladle/error.hpp"
#include "random/draws.hpp"

namespace ladle {
namespace {

constexpr std::string_view kTwoRules = "each says what a record is";

/// Returns the first given option that excludes any other way to divide the input into records.
/// Returns null if there is no such option.
const char* exclusive_rule(const InputOptions& options) {
  if (options.record_size) return "--record-size";
  if (options.lines_per_record) return "--lines-per-record";
  return options.nul_terminated ? "-z" : nullptr;
}

void refuse_other_rules(std::string_view option, bool fits_format, const InputOptions& options) {
  if (const char* rule = exclusive_rule(options)) refuse_with(option, true, rule, kTwoRules);
  refuse_with(option, options.format != Format::automatic && !fits_format, "this --format",
              kTwoRules);
}

void check_multi_line_options(const InputOptions& options) {
  if (options.record_start) {
    refuse_other_rules("--record-start", false, options);
    refuse_with("--record-start", options.interleaved, "--interleaved", kTwoRules);
    check_record_start(*options.record_start);
  }
  if (options.interleaved)
    refuse_other_rules("--interleaved", options.format == Format::fastq, options);
  refuse_both(options.record_start || options.interleaved,
              options.interleaved ? "--interleaved" : "--record-start",
              options.delimiter || options.escape, options.escape ? "--escape" : "--delimiter",
              "only CSV and TSV have fields");
  if (!options.escape) return;
  const RecordFormat* format = format_of(options.format);
  refuse_other_rules("--escape", format != nullptr && format->takes_delimiter, options);
  if (options.escape == options.delimiter ||
      std::string_view("\"\n\r\t,").find(*options.escape) != std::string_view::npos) {
    throw UsageError("--escape cannot be a quote, a separator or a line end");
  }
}

}  // namespace

void check_record_options(const InputOptions& options) {
  if (options.record_size == 0U || options.record_size > kMaxPopulation / 2) {
    throw UsageError("--record-size must be from 1 to 2^62");
  }
  if (options.lines_per_record == 0U) throw UsageError("--lines-per-record must be 1 or more");
  const bool fixed = options.record_size.has_value();
  const RecordFormat* format = format_of(options.format);
  const bool has_format = format != nullptr;
  const bool has_structure = has_format && options.format != Format::lines;
  const bool has_lines = options.header_lines.has_value();
  const bool has_bytes = options.header_bytes.has_value();
  refuse_both(fixed, "--record-size", has_format, "--format", kTwoRules);
  refuse_both(fixed, "--record-size", options.nul_terminated, "-z", kTwoRules);
  refuse_both(fixed, "--record-size", options.lines_per_record.has_value(), "--lines-per-record",
              kTwoRules);
  refuse_both(options.nul_terminated, "-z", has_structure, "--format", kTwoRules);
  refuse_both(options.lines_per_record.has_value(), "--lines-per-record",
              has_format && !format->yields_to_line_groups, "--format", kTwoRules);
  refuse_both(options.delimiter.has_value(), "--delimiter",
              fixed || (has_format && !format->takes_delimiter),
              fixed ? "--record-size" : "this --format", "only CSV and TSV have separators");
  if (options.delimiter == '"' || options.delimiter == '\n' || options.delimiter == '\r') {
    throw UsageError("--delimiter cannot be a quote or a line end");
  }
  refuse_both(has_lines, "--header-lines", has_bytes, "--header-bytes",
              "each says where the header ends");
  refuse_both(options.header == false, "--no-header", has_lines || has_bytes,
              has_lines ? "--header-lines" : "--header-bytes", "they contradict each other");
  if (options.decimal.value_or('.') != '.' && options.decimal != ',') {
    throw UsageError("--decimal must be . or ,");
  }
  check_multi_line_options(options);
}

}  // namespace ladle
