#include "formats/sniff.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/refusal.hpp"
#include "base/text.hpp"
#include "formats/head_lines.hpp"
#include "formats/sniff_format.hpp"
#include "formats/tables/sniff_table.hpp"
#include "formats/tables/table_scanner.hpp"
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

/// A table's line end is its first outside quotes: old Mac spreadsheets end rows with CR, but lines
/// within a field with LF.
void reconsider_line_end(PeekStream& head, Layout& layout) {
  const std::string_view line = head.peek_through('\n', kHeadBytes);
  bool in_quotes = false;
  for (size_t at = 0; at + 2 < line.size(); ++at) {
    in_quotes ^= line[at] == '"';
    if (line[at] != '\r' || line[at + 1] == '\r' || in_quotes) continue;
    layout.terminator = '\r';
    layout.crlf = false;
    return;
  }
}

Format choose_format(PeekStream& head, std::string_view suffix, const InputOptions& options,
                     char terminator) {
  if (options.lines_per_record || options.nul_terminated) return Format::lines;
  if (options.format != Format::automatic) return options.format;
  const Format by_suffix = format_of_suffix(suffix);
  if (by_suffix != Format::automatic) return by_suffix;
  if (options.delimiter) return *options.delimiter == '\t' ? Format::tsv : Format::csv;
  return format_of_content(head, terminator);
}

void check_json(PeekStream& head, const std::string& name, bool may_be_document, Layout& layout) {
  const JsonShape shape = json_shape(head, layout.terminator);
  if (shape == JsonShape::document) {
    throw InputError(fmt::format("{}: {}, or give -f lines", name, kJsonDocumentMessage));
  }
  layout.may_be_document = may_be_document && shape == JsonShape::nested_line;
}

/// Whether the input opens as an indented JSON document does.
bool opens_json_document(PeekStream& head, char terminator) {
  HeadLines lines(head, terminator);
  if (!head.starts_with("[") && !head.starts_with("{")) return false;
  if (lines.next().value_or("").size() != 1) return false;
  return trimmed(lines.next().value_or("")).find_first_of("\"{") == 0;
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
  refuse_both(options.lines_per_record.has_value(), "--lines-per-record",
              has_structure && options.format != Format::fastq, "--format", kTwoRules);
  const bool is_table = options.format == Format::csv || options.format == Format::tsv;
  refuse_both(options.delimiter.has_value(), "--delimiter", fixed || (has_format && !is_table),
              fixed ? "--record-size" : "this --format", "only CSV and TSV have separators");
  if (options.delimiter == '"' || options.delimiter == '\n' || options.delimiter == '\r') {
    throw UsageError("--delimiter cannot be a quote or a line end");
  }
  refuse_both(has_lines, "--header-lines", has_bytes, "--header-bytes",
              "each says where the header ends");
  refuse_both(options.header == false, "--no-header", has_lines || has_bytes,
              has_lines ? "--header-lines" : "--header-bytes", "one denies the other");
}

Sniffed sniff(PeekStream& head, const ByteSource& file, const InputOptions& options,
              Context& context) {
  Sniffed result{{}, {options.header_bytes.value_or(0), options.header_lines.value_or(0)}};
  const bool first_record_is_header =
      options.header == true && !options.header_bytes && !options.header_lines;
  Layout& layout = result.layout;
  if (options.record_size) {
    layout.record_size = *options.record_size;
    if (first_record_is_header) result.header.bytes = layout.record_size;
    return result;
  }
  const std::string suffix = content_suffix(file.location());
  if (options.format != Format::lines) refuse_containers(head, file.name(), suffix);
  layout.lines_per_record = options.lines_per_record.value_or(1);
  if (options.nul_terminated) {
    layout.terminator = '\0';
  } else {
    sniff_line_end(head, layout);
  }
  if (first_record_is_header) result.header.lines = 1;
  layout.format = choose_format(head, suffix, options, layout.terminator);

  const bool is_guess = options.format == Format::automatic;
  const bool has_header = result.header.bytes > 0 || result.header.lines > 0;
  if (layout.is_table()) {
    reconsider_line_end(head, layout);
    sniff_table(head, file.name(), options, context, result);
  } else if (layout.format == Format::jsonl) {
    if (!has_header) check_json(head, file.name(), is_guess && suffix == ".json", layout);
  } else if (layout.format == Format::lines && is_guess && !has_header &&
             !options.lines_per_record && !options.nul_terminated) {
    if (suffix.empty() && opens_json_document(head, layout.terminator)) {
      check_json(head, file.name(), false, layout);
    }
    if (head.starts_with("[{\"")) {
      context.note_about(file.name(),
                         "this looks like a JSON document, but is read as lines; convert it with "
                         "jq -c '.[]', or give -f lines");
    } else if (!options.header && looks_like_table(head.peek_some().substr(0, kPageSize), layout)) {
      context.note_about(file.name(),
                         "this looks like a table, but is read as lines with no "
                         "header; settle it with -f csv, -f tsv or -f lines");
    }
  }
  return result;
}

}  // namespace ladle
