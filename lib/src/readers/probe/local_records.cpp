#include "readers/probe/local_records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "formats/tables/row_parser.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

constexpr size_t kLinesPerRead = 4;

[[noreturn]] void refuse_record(const BlockWindow& window, uint64_t offset,
                                std::string_view fault) {
  throw InputError(fmt::format("{}: the record at byte {} {}", window.input().name(),
                               with_commas(offset), fault));
}

void check_length(const BlockWindow& window, uint64_t offset, uint64_t length,
                  const ProbeOptions& options) {
  if (length >= options.min_record_bytes.value_or(0)) return;
  refuse_record(window, offset,
                fmt::format("has only {}; lower --min-record-bytes", counted(length, "byte")));
}

[[noreturn]] void refuse_read(const BlockWindow& window, uint64_t offset) {
  refuse_record(window, offset, "is not a four-line FASTQ read, as --probe needs; drop --probe");
}

void check_quotes(const BlockWindow& window, uint64_t offset, const RowParser& parser) {
  if (!parser.in_quotes()) return;
  refuse_record(window, offset,
                "has a line end inside quotes; drop --probe and --single-line-fields");
}

/// Where a record starts on the line at `line`, if one does.
std::optional<uint64_t> record_on(BlockWindow& window, uint64_t line) {
  const Layout& layout = window.input().layout();
  if (layout.format == Format::fasta)
    return window.has(line, '>') ? std::optional(line) : std::nullopt;
  if (layout.format != Format::lines) {
    const char blank = layout.terminator == '\n' ? '\r' : '\n';
    while (window.has(line, blank)) ++line;
    if (window.has(line, layout.terminator)) return std::nullopt;
  }
  if (window.from(line).empty()) return std::nullopt;
  // Two lines below a quality line that starts with '@' come bases, never a '+'.
  const bool is_record =
      layout.format != Format::fastq ||
      (window.has(line, '@') && window.has(window.next_line(window.next_line(line)), '+'));
  return is_record ? std::optional(line) : std::nullopt;
}

}  // namespace

void check_can_probe(const Input& input, const ProbeOptions& options) {
  const auto refuse = [&](std::string_view reason) {
    throw UsageError(fmt::format("{}: cannot --probe: {}", input.name(), reason));
  };
  if (!input.source().can_seek()) refuse("a pipe cannot be read at random places; drop --probe");
  if (!input.is_plain())
    refuse("a compressed or UTF-16 file cannot be read at random places; see 'ladle index'");
  const Layout& layout = input.layout();
  if (layout.lines_per_record > 1) refuse("nothing in a block tells where a group of lines begins");
  if (layout.quoted && !options.single_line_fields && !input.is_empty()) {
    refuse(
        "a line end may lie inside a quoted field; if none does, say so with --single-line-fields");
  }
}

void find_records(BlockWindow& window, const ProbeOptions& options, std::vector<uint64_t>& starts) {
  const Layout& layout = window.input().layout();
  const bool is_fastq = layout.format == Format::fastq;
  starts.clear();
  size_t lines_without_start = 0;
  const auto visit_line = [&](uint64_t line) {
    const std::optional<uint64_t> start = record_on(window, line);
    if (start && !starts.empty())
      check_length(window, starts.back(), *start - starts.back(), options);
    if (start) starts.push_back(*start);
    if (!is_fastq || window.from(line).find_first_not_of("\r\n") != 0) return;
    lines_without_start = start ? 0 : lines_without_start + 1;
    if (lines_without_start == kLinesPerRead) refuse_read(window, line);
  };
  if (layout.data_start >= window.begin()) visit_line(layout.data_start);
  for (uint64_t at = std::max(window.begin(), layout.data_start); at < window.end();) {
    const size_t end = window.from(at).find(layout.terminator);
    if (end == std::string_view::npos) break;
    if (layout.quoted && !starts.empty()) {  // So the line is whole.
      RowParser parser(layout);
      for (const char byte : window.from(at).substr(0, end)) parser.feed(byte);
      check_quotes(window, at, parser);
    }
    visit_line(at += end + 1);
  }
}

void copy_record(BlockWindow& window, uint64_t offset, const ProbeOptions& options,
                 uint64_t position, RecordSink& sink) {
  const Layout& layout = window.input().layout();
  RowParser parser(layout);
  std::array<uint64_t, kLinesPerRead> widths{};
  uint64_t at = offset;
  char last_byte = 0;
  size_t lines = 0;
  const auto is_complete = [&] {
    if (last_byte != layout.terminator) return false;
    if (layout.format == Format::fasta) return window.has(at, '>');
    return layout.format != Format::fastq || lines == kLinesPerRead;
  };
  for (std::string_view fragment; !is_complete() && !(fragment = window.from(at)).empty();) {
    fragment = fragment.substr(0, std::min(fragment.find(layout.terminator), fragment.size()) + 1);
    sink.write(position, fragment, false);
    for (const char byte : fragment) {
      parser.feed(byte);
      widths[lines % kLinesPerRead] += byte != '\r' && byte != '\n' ? 1 : 0;
    }
    at += fragment.size();
    last_byte = fragment.back();
    lines += last_byte == layout.terminator ? 1 : 0;
  }
  // A last read that is empty may lack its whole quality line.
  const bool lacks_line =
      layout.format == Format::fastq && lines < kLinesPerRead && last_byte == layout.terminator;
  const std::string tail = layout.missing_line_end(lacks_line ? '+' : last_byte);
  if (layout.format == Format::fastq && widths[1] != widths[3]) refuse_read(window, offset);
  check_quotes(window, offset, parser);
  check_length(window, offset, at - offset + tail.size(), options);
  sink.write(position, tail, true);
}

}  // namespace ladle
