#include "formats/genome/genome_tables.hpp"

#include <xxhash.h>
#include <algorithm>

#include "formats/tables/tables.hpp"

namespace ladle {
namespace {

/// The number of CR and LF bytes that begin the stream, up to a page of them.
size_t blank_bytes(PeekStream& text) {
  size_t count = 0;
  while (count < kPageSize && text.peek(count + 1).find_first_of("\r\n", count) == count) ++count;
  return count;
}

}  // namespace

void sniff_genome_table(Sniffing& input) {
  input.layout.delimiter = '\t';
  input.header.is_final = input.is_header_given();
}

void sniff_marked_table(Sniffing& input, char header_mark) {
  sniff_genome_table(input);
  if (!input.is_header_given()) input.layout.header_mark = header_mark;
}

bool is_browser_line(std::string_view line) {
  return line.starts_with("track ") || line.starts_with("browser ") ||
         line.starts_with("track\n") || line.starts_with("track\r");
}

void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line),
                       bool (*is_names)(std::string_view line)) {
  constexpr size_t kTellingBytes = 16;
  constexpr size_t kMostDefinitions = 256 * kKiB;
  PeekStream& rest = header.rest();
  Layout& layout = header.layout();
  std::vector<uint64_t> definitions;
  while (true) {
    const size_t blanks = blank_bytes(rest);
    const std::string_view ahead =
        rest.peek_through(layout.terminator, blanks + kTellingBytes, blanks);
    if (!is_header(ahead.substr(blanks))) break;
    header.take_bytes(blanks);
    const std::string_view line = rest.peek_through(layout.terminator, kComparedHeaderBytes);
    if (is_names == nullptr || is_names(line)) header.mark_names();
    if (layout.header_mark != 0 && definitions.size() < kMostDefinitions) {
      if (const auto hash = hash_of_definition(line, layout)) definitions.push_back(*hash);
    }
    header.take_line();
  }
  std::ranges::sort(definitions);
  definitions.shrink_to_fit();
  layout.definitions = std::make_shared<std::vector<uint64_t>>(std::move(definitions));
}

std::optional<uint64_t> hash_of_definition(std::string_view line, const Layout& layout) {
  const std::string definition = layout.format->definition_in(layout.text_of(line));
  if (definition.empty()) return std::nullopt;
  return XXH3_64bits(definition.data(), definition.size());
}

void pass_definitions(PeekStream& header, const Layout& layout, const ByteConsumer& out) {
  while (!header.peek_some().empty()) {
    const std::string_view start = header.peek_through(layout.terminator, kMiB);
    const std::string definition = layout.format->definition_in(layout.text_of(start));
    const bool is_whole = start.ends_with(layout.terminator);
    header.skip(start.size());
    if (!definition.empty()) out(definition + '\n');
    if (!is_whole) pass_line(header, layout, definition.empty() ? ByteConsumer() : out);
  }
}

bool starts_with_any(PeekStream& text, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes,
                             [&](std::string_view prefix) { return text.starts_with(prefix); });
}

std::vector<std::string> words_of(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  std::vector<std::string> words;
  for (size_t at = 0; (at = text.find_first_not_of(kSpace, at)) != std::string_view::npos;) {
    at += words.emplace_back(text.substr(at, text.find_first_of(kSpace, at) - at)).size();
  }
  return words;
}

std::unique_ptr<Column> make_genome_column(const std::string& name, const ColumnSource& source) {
  const bool is_number = name.find_first_not_of("0123456789") == std::string::npos;
  return make_table_column(name,
                           is_number && !find_name(source.names, name) ? ColumnSource() : source);
}

}  // namespace ladle
