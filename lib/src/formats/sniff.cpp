#include "formats/sniff.hpp"

#include "base/text.hpp"
#include "codecs/codec.hpp"
#include "formats/containers.hpp"
#include "formats/fixed_size/fixed_size.hpp"
#include "formats/head_lines.hpp"
#include "formats/lines/known_texts.hpp"
#include "formats/lines/patterned.hpp"
#include "formats/registry.hpp"

namespace ladle {
namespace {

void sniff_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  layout.crlf = line.ends_with("\r\n");
  // A CR that ends a full head may be the first half of CR LF.
  if (!line.ends_with('\n') && line.find('\r') < kHeadBytes - 1) layout.terminator = '\r';
}

bool has_rule_for_text(const InputOptions& options) {
  return options.lines_per_record || options.nul_terminated || options.record_start ||
         options.interleaved;
}

/// Null unless the content is of a binary format that the options allow.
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
  return nullptr;
}

const RecordFormat& choose_format(const Sniffing& input) {
  const InputOptions& options = input.options;
  if (options.lines_per_record || options.nul_terminated) return kLines;
  if (options.record_start) return kPatterned;
  if (options.interleaved) return kFastq;
  if (!input.is_format_guessed()) return *format_of(options.format);
  for (const RecordFormat* format : all_formats()) {
    const bool means_table = (options.escape || options.delimiter) && !format->ignores_delimiter;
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

}  // namespace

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
  if (options.escape && !layout.format->takes_delimiter) {
    throw UsageError(input.name + " is read as " + layout.description() +
                     ", which has no --escape");
  }
  if (layout.format != &kLines && !has_rule_for_text(options)) note_if_web_page(input);
  if (layout.format->sniff != nullptr) layout.format->sniff(input);
  if (input.is_format_guessed() && !has_rule_for_text(options)) note_if_binary(input);
}

}  // namespace ladle
