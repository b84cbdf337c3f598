#include "formats/layout.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace ladle {

std::string_view name_of(Format format) {
  switch (format) {
    case Format::automatic:
      return "auto";
    case Format::lines:
      return "lines";
    case Format::csv:
      return "csv";
    case Format::tsv:
      return "tsv";
    case Format::jsonl:
      return "jsonl";
    case Format::fastq:
      return "fastq";
    case Format::fasta:
      return "fasta";
  }
  return {};
}

std::string Layout::missing_line_end(char last_byte) const {
  if (last_byte == terminator) return {};
  return crlf && last_byte != '\r' ? "\r\n" : std::string(1, terminator);
}

std::string Layout::signature() const {
  return fmt::format("{} size={} lines={} end={} quote={} start={}", name_of(format), record_size,
                     lines_per_record, static_cast<uint8_t>(terminator),
                     quoted ? static_cast<uint8_t>(delimiter) : 0, data_start);
}

std::string Layout::description() const {
  if (record_size > 0) return "records of " + counted(record_size, "byte");
  if (lines_per_record > 1) return "records of " + counted(lines_per_record, "line");
  if (terminator == '\0') return "NUL-terminated records";
  if (is_table()) return fmt::format("{} separated by {}", name_of(format), quote({&delimiter, 1}));
  return std::string(name_of(format));
}

}  // namespace ladle
