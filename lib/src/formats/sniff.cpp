#include "formats/sniff.hpp"

#include <fmt/core.h>

#include "base/refusal.hpp"
#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/containers.hpp"
#include "formats/fixed_size/fixed_size.hpp"
#include "formats/head_lines.hpp"
#include "formats/lines/patterned.hpp"
#include "formats/registry.hpp"
#include "ladle/error.hpp"
#include "random/draws.hpp"

namespace ladle {
namespace {

void sniff_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  layout.crlf = line.ends_with("\r\n");
  // A CR that ends a full head may be the first half of CR LF.
  if (!line.ends_with('\n') && line.find('\r') < kHeadBytes - 1) layout.terminator = '\r';
}

/// Null unless the content is of a binary format that the options allow.
const RecordFormat* find_binary_format(const Sniffing& input) {
  const InputOptions& options = input.options;
  if (!input.is_format_guessed()) {
    const RecordFormat* format = format_of(options.format);
    return format->is_binary ? format : nullptr;
  }
  if (options.lines_per_record || options.nul_terminated || options.record_start ||
      options.interleaved || options.delimiter || options.escape) {
    return nullptr;
  }
  for (const RecordFormat* format : all_formats()) {
    if (format->is_binary && format->recognises != nullptr && format->recognises(input.head, '\n'))
      return format;
  }
  return nullptr;
}

const RecordFormat& choose_format(const Sniffing& input) {
  const InputOptions& options = input.options;
  if (options.lines_per_record || options.nul_terminated) return kLines;
  if (options.record_start) return kPatterned;
  if (options.interleaved) return kFastq;
  if (!input.is_format_guessed()) return *format_of(options.format);
  for (const RecordFormat* format : all_formats()) {
    const bool means_table = options.escape || (options.delimiter && !format->ignores_delimiter);
    if (is_among(input.suffix, format->suffixes) && (format->takes_delimiter || !means_table))
      return *format;
  }
  if (options.delimiter || options.escape) return options.delimiter == '\t' ? kTsv : kCsv;
  for (const RecordFormat* format : all_formats()) {
    if (format->recognises != nullptr && format->recognises(input.head, input.layout.terminator))
      return *format;
  }
  return kLines;
}

constexpr std::string_view kTwoRules = "each says what a record is";

/// The first option that leaves no room for another way to divide the input; null if none does.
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
              has_lines ? "--header-lines" : "--header-bytes", "one denies the other");
  check_multi_line_options(options);
}

std::string content_suffix(const std::filesystem::path& path) {
  std::filesystem::path name = path.filename();
  while (codec_of_suffix(name) != nullptr) name = name.stem();
  return lower_case(name.extension().native());
}

void sniff(Sniffing& input) {
  const InputOptions& options = input.options;
  Layout& layout = input.layout;
  input.header = {options.header_bytes.value_or(0), options.header_lines.value_or(0)};
  const bool first_record_is_header =
      options.header == true && !options.header_bytes && !options.header_lines;
  if (options.record_size) {
    layout.format = &kFixedSize;
    layout.record_size = *options.record_size;
    if (first_record_is_header) input.header.bytes = layout.record_size;
    return;
  }
  if (const RecordFormat* binary = find_binary_format(input)) {
    layout.format = binary;
    if (binary->sniff != nullptr) binary->sniff(input);
    return;
  }
  layout.lines_per_record = options.lines_per_record.value_or(1);
  if (options.format != Format::lines) refuse_containers(input);
  if (options.nul_terminated) {
    layout.terminator = '\0';
  } else {
    sniff_line_end(input.head, layout);
  }
  if (first_record_is_header) input.header.lines = 1;
  layout.format = &choose_format(input);
  if (layout.format->sniff != nullptr) layout.format->sniff(input);
  if (input.is_format_guessed() && exclusive_rule(options) == nullptr) note_if_binary(input);
}

}  // namespace ladle
