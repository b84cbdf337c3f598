#include "formats/sniff.hpp"

#include <fmt/core.h>

#include "ladle/error.hpp"
#include "random/draws.hpp"

namespace ladle {
namespace {

void refuse_both(bool first, std::string_view first_name, bool second, std::string_view second_name,
                 std::string_view reason) {
  if (first && second) {
    throw UsageError(fmt::format("{} and {} cannot combine: {}", first_name, second_name, reason));
  }
}

void sniff_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', 1, kHeadBytes);
  layout.crlf = line.ends_with("\r\n");
  // A CR that ends a full head may be the first half of CR LF.
  if (!line.ends_with('\n') && line.find('\r') < kHeadBytes - 1) layout.terminator = '\r';
}

}  // namespace

void check_record_options(const InputOptions& options) {
  if (options.record_size == 0U || options.record_size > kMaxPopulation / 2) {
    throw UsageError("--record-size must be from 1 to 2^62");
  }
  if (options.lines_per_record == 0U) throw UsageError("--lines-per-record must be 1 or more");
  const bool fixed = options.record_size.has_value();
  const bool has_format = options.format != Format::automatic;
  const bool has_structure = has_format && options.format != Format::lines;
  const bool has_lines = options.header_lines.has_value();
  const bool has_bytes = options.header_bytes.has_value();
  constexpr std::string_view kTwoRules = "each says what a record is";
  refuse_both(fixed, "--record-size", has_format, "--format", kTwoRules);
  refuse_both(fixed, "--record-size", options.nul_terminated, "-z", kTwoRules);
  refuse_both(fixed, "--record-size", options.lines_per_record.has_value(), "--lines-per-record",
              kTwoRules);
  refuse_both(options.nul_terminated, "-z", has_structure, "--format", kTwoRules);
  refuse_both(has_lines, "--header-lines", has_bytes, "--header-bytes",
              "each says where the header ends");
  refuse_both(options.header == false, "--no-header", has_lines || has_bytes,
              has_lines ? "--header-lines" : "--header-bytes", "one denies the other");
}

Sniffed sniff(PeekStream& head, const InputFile& /*file*/, const InputOptions& options,
              Context& /*context*/) {
  Sniffed result{{}, {options.header_bytes.value_or(0), options.header_lines.value_or(0)}};
  const bool first_record_is_header =
      options.header == true && !options.header_bytes && !options.header_lines;
  Layout& layout = result.layout;
  if (options.record_size) {
    layout.record_size = *options.record_size;
    if (first_record_is_header) result.header.bytes = layout.record_size;
    return result;
  }
  layout.lines_per_record = options.lines_per_record.value_or(1);
  if (options.nul_terminated) {
    layout.terminator = '\0';
  } else {
    sniff_line_end(head, layout);
  }
  if (first_record_is_header) result.header.lines = 1;
  return result;
}

}  // namespace ladle
