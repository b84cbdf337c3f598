#include "formats/sniff.hpp"

#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/containers.hpp"
#include "formats/derived_columns.hpp"
#include "formats/fixed_size/fixed_size.hpp"
#include "formats/head_lines.hpp"
#include "formats/lines/known_texts.hpp"
#include "formats/lines/patterned.hpp"
#include "formats/registry.hpp"
#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

void sniff_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  layout.crlf = line.ends_with("\r\n");
  // A CR in the last byte of a full head may be the first half of CR LF, so it is ignored.
  if (!line.ends_with('\n') && line.find('\r') < kHeadBytes - 1) layout.terminator = '\r';
}

bool has_rule_for_text(const InputOptions& options) {
  return options.lines_per_record || options.nul_terminated || options.record_start ||
         options.interleaved;
}

/// Returns the binary format that the options name, or that the content shows and the options
/// allow. Returns null if there is none.
const RecordFormat* find_binary_format(const Sniffing& input) {
  const InputOptions& options = input.options;
  if (!input.is_format_guessed()) {
    const RecordFormat* format = format_of(options.format);
    return format->is_binary ? format : nullptr;
  }
  if (has_rule_for_text(options) || options.delimiter || options.escape) return nullptr;
  for (const RecordFormat* format : all_formats()) {
    if (format->is_binary && format->recognises != nullptr && format->recognises(input.head, '\n'))
      return format;
  }
  // An archive without members has no magic, and neither has a file that is cut before it.
  const RecordFormat* named = format_of_suffix(input.suffix);
  if (named == nullptr || !named->is_binary) return nullptr;
  refuse_failed_downloads(input);
  refuse_containers(input);
  return named;
}

/// Whether the job names a column that plain text does not have.
bool names_columns(Sniffing& input) {
  const NamedColumns& columns = input.intent.columns;
  if (columns.need_a_table || !columns.include_text) return columns.need_a_table;
  std::string names = lower_case(input.layout.first_line_of(input.head.peek_some()));
  std::erase_if(names, [](char byte) { return byte == '"' || byte == ' '; });
  std::ranges::replace_if(
      names,
      [](char byte) { return std::string_view(";|\t\r\n").find(byte) != std::string_view::npos; },
      ',');
  return std::ranges::count(split_at(',', names), kTextColumn) > 0;
}

/// Whether the options would make a table of plain text. An output that is named as a table then
/// does not show that the input is one.
bool becomes_a_table(Sniffing& input) {
  const InputOptions& options = input.options;
  if (options.extract) return true;
  if (options.columns.empty() && options.add_columns.empty()) return false;
  const std::string_view first_line = input.layout.first_line_of(input.head.peek_some());
  return first_line.find_first_of(",;|\t") == std::string_view::npos;
}

/// Guesses the format of an input whose name and options do not give one. The format is lines,
/// unless the content, the server's Content-Type or the job's Intent indicates another.
const RecordFormat& guess_format(Sniffing& input) {
  for (const RecordFormat* format : all_formats()) {
    if (format->recognises != nullptr && format->recognises(input.head, input.layout.terminator))
      return *format;
  }
  if (input.head.peek_some().empty()) return kLines;
  const RecordFormat* declared = format_of_suffix(input.declared_suffix);
  const RecordFormat* written = format_of_suffix(input.intent.output_suffix);
  const bool has_columns =
      names_columns(input) || (declared != nullptr && !declared->is_binary) ||
      (written != nullptr && written->takes_delimiter && !becomes_a_table(input));
  if (input.is_header_given() && !has_columns) return kLines;

  if (declared == &kJsonLines || looks_like_json_lines(input)) return kJsonLines;
  if (!input.is_header_given()) {
    if (const RecordFormat* format = format_of_known_text(input)) return *format;
  }
  const bool goes_by_output = written != nullptr && written != &kJsonLines && !written->is_binary &&
                              !written->takes_delimiter;
  if (goes_by_output) return *written;
  const RecordFormat* table = guess_table(input, has_columns);
  return table != nullptr ? *table : kLines;
}

const RecordFormat& choose_format(Sniffing& input) {
  const InputOptions& options = input.options;
  if (options.lines_per_record || options.nul_terminated) return kLines;
  if (options.record_start) return kPatterned;
  if (options.interleaved) return kFastq;
  if (!input.is_format_guessed()) return *format_of(options.format);
  for (const RecordFormat* format : all_formats()) {
    const bool means_table = (options.escape || options.delimiter) && !format->ignores_delimiter;
    if (is_among(input.suffix, format->suffixes) && !format->is_binary &&
        (format->takes_delimiter || !means_table))
      return *format;
  }
  if (options.delimiter || options.escape) return options.delimiter == '\t' ? kTsv : kCsv;
  return guess_format(input);
}

}  // namespace

std::string content_suffix(const std::filesystem::path& path) {
  std::filesystem::path name = path.filename();
  while (codec_of_suffix(name) != nullptr) name = name.stem();
  return lower_case(name.extension().native());
}

void sniff(Sniffing& input) {
  const InputOptions& options = input.options;
  Layout& layout = input.layout;
  layout.suffix = input.suffix;
  layout.is_guessed =
      input.is_format_guessed() && !has_rule_for_text(options) && !options.record_size;
  layout.verbatim = options.verbatim;
  layout.skip_bad = options.skip_bad;
  layout.decimal = options.decimal;
  input.header = {options.header_bytes.value_or(0), options.header_lines.value_or(0)};
  const bool first_record_is_header =
      options.header == true && !options.header_bytes && !options.header_lines;
  if (options.record_size) {
    layout.format = &kFixedSize;
    layout.record_size = *options.record_size;
    if (first_record_is_header) input.header.bytes = layout.record_size;
    return refuse_undeclared_header(input);
  }
  if (const RecordFormat* binary = find_binary_format(input)) {
    layout.format = binary;
    if (binary->sniff != nullptr) binary->sniff(input);
    return;
  }
  layout.lines_per_record = options.lines_per_record.value_or(1);
  if (options.format != Format::lines) {
    refuse_failed_downloads(input);
    refuse_containers(input);
    if (!has_rule_for_text(options)) refuse_binary(input);
  }
  if (options.nul_terminated) {
    layout.terminator = '\0';
  } else {
    sniff_line_end(input.head, layout);
  }
  if (first_record_is_header) input.header.lines = 1;
  layout.format = &choose_format(input);
  if (options.escape && !layout.format->takes_delimiter) {
    throw UsageError(input.name + " is read as " + layout.description() +
                     ", which has no --escape");
  }
  if (layout.format->sniff != nullptr) layout.format->sniff(input);
}

}  // namespace ladle
