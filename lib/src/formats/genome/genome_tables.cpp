#include "formats/genome/genome_tables.hpp"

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

void take_header_lines(HeaderReader& header, bool (*is_header)(std::string_view line)) {
  constexpr size_t kTellingBytes = 16;
  PeekStream& rest = header.rest();
  while (true) {
    const size_t blanks = blank_bytes(rest);
    const std::string_view ahead =
        rest.peek_through(header.layout().terminator, blanks + kTellingBytes, blanks);
    if (!is_header(ahead.substr(blanks))) return;
    header.take_bytes(blanks);
    header.mark_names();
    header.take_line();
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
