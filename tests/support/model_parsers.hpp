#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Plain state machines for the formats, a byte or a line at a time, to hold the vector scanners
// against. Lines end with LF. Each gives the records, or nothing if the text is malformed.

namespace ladle::test {

using Parsed = std::optional<std::vector<std::string>>;

inline Parsed model_table(std::string_view text, char delimiter, bool quoted) {
  enum { between_rows, field_start, plain, in_quotes, after_quote } state = between_rows;
  std::vector<std::string> rows;
  for (const char byte : text) {
    if (state == between_rows) {
      if (byte == '\n' || byte == '\r') continue;
      rows.emplace_back();
      state = field_start;
    }
    rows.back() += byte;
    if (state == in_quotes) {
      if (byte == '"') state = after_quote;
    } else if (byte == '\n') {
      state = between_rows;
    } else if (byte == delimiter || byte == '\r') {
      state = field_start;
    } else {
      state = quoted && byte == '"' && state != plain ? in_quotes : plain;
    }
  }
  if (state == in_quotes) return std::nullopt;
  return rows;
}

inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
  text.remove_prefix(line.size());
  return line;
}

inline Parsed model_lines(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) lines.emplace_back(take_line(text));
  return lines;
}

inline Parsed model_fasta(std::string_view text) {
  std::vector<std::string> records;
  while (!text.empty()) {
    if (text.front() == '>') records.emplace_back();
    if (records.empty()) return std::nullopt;
    records.back() += take_line(text);
  }
  return records;
}

inline Parsed model_fastq(std::string_view text) {
  std::vector<std::string> reads;
  const auto take = [&] {
    std::size_t length = 0;
    for (const char byte : take_line(text)) {
      reads.back() += byte;
      length += byte != '\r' && byte != '\n' ? 1 : 0;
    }
    return length;
  };
  while (text.find_first_not_of("\r\n") != std::string_view::npos) {
    text.remove_prefix(text.find_first_not_of("\r\n"));
    if (text.front() != '@') return std::nullopt;
    reads.emplace_back();
    take();
    std::size_t bases = 0;
    while (!text.starts_with('+')) {
      if (text.empty() || text.front() == '@') return std::nullopt;
      bases += take();
    }
    take();
    std::size_t qualities = take();
    while (qualities < bases && !text.empty()) qualities += take();
    if (qualities != bases) return std::nullopt;
  }
  return reads;
}

}  // namespace ladle::test
