#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Plain state machines for the formats, a byte or a line at a time, to hold the vector scanners
// against. Lines end with LF. Each gives the records, or nothing if the text is malformed.

namespace ladle::test {

using Parsed = std::optional<std::vector<std::string>>;

/// With `escapes`, a backslash makes the next byte plain text. As with --verbatim, every row counts
/// that is not an empty line.
inline Parsed model_verbatim_table(std::string_view text, char delimiter, bool quoted,
                                   bool escapes = false) {
  enum { between_rows, field_start, plain, in_quotes, after_quote } state = between_rows;
  std::vector<std::string> rows;
  bool is_escaped = false;
  for (const char byte : text) {
    if (state == between_rows) {
      if (byte == '\n' || byte == '\r') continue;
      rows.emplace_back();
      state = field_start;
    }
    rows.back() += byte;
    if (is_escaped || (escapes && byte == '\\')) {
      is_escaped = !is_escaped;
      if (state != in_quotes) state = plain;
    } else if (state == in_quotes) {
      if (byte == '"') state = after_quote;
    } else if (byte == '\n') {
      state = between_rows;
    } else if (byte == delimiter || byte == '\r') {
      state = field_start;
    } else {
      state = quoted && byte == '"' && state != plain ? in_quotes : plain;
    }
  }
  if (state == in_quotes || is_escaped) return std::nullopt;
  return rows;
}

inline bool is_made_of(std::string_view bytes, std::string_view line) {
  return line.find_first_not_of(bytes) == std::string_view::npos;
}

inline Parsed model_table(std::string_view text, char delimiter, bool quoted,
                          bool escapes = false) {
  Parsed rows = model_verbatim_table(text, delimiter, quoted, escapes);
  const std::string filler = std::string(" \t\r\n\x1A") + delimiter;
  if (rows) std::erase_if(*rows, [&](const std::string& row) { return is_made_of(filler, row); });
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

inline bool is_empty_line(std::string_view line) {
  return is_made_of(" \t\r\n", line);
}

inline Parsed model_paragraphs(std::string_view text) {
  std::vector<std::string> records;
  while (!is_empty_line(text)) {
    for (std::string_view rest = text; is_empty_line(take_line(rest));) text = rest;
    text.remove_prefix(text.find_first_not_of("\r\n"));
    records.emplace_back();
    for (bool has_ended = false; !has_ended && !text.empty();) {
      const std::string_view line = take_line(text);
      records.back() += line;
      has_ended = is_empty_line(line);
    }
  }
  return records;
}

inline Parsed model_gff(std::string_view text) {
  std::vector<std::string> records;
  const Parsed lines = model_verbatim_table(text, '\t', false);
  for (const std::string& line : *lines) {
    if (line.starts_with("##FASTA") || line.starts_with('>')) break;
    const bool is_for_browser = line.starts_with("track ") || line.starts_with("browser ");
    if (!line.starts_with('#') && !is_for_browser && !is_empty_line(line)) records.push_back(line);
  }
  return records;
}

inline Parsed model_sdf(std::string_view text) {
  std::vector<std::string> records;
  while (!is_empty_line(text)) {
    records.emplace_back();
    for (bool has_ended = false; !has_ended && !text.empty();) {
      has_ended = text.starts_with("$$$$");
      records.back() += take_line(text);
    }
  }
  return records;
}

/// Each record starts with a line that begins with `opening`. What precedes the first is left out.
inline Parsed model_opened_by(std::string_view opening, std::string_view text) {
  std::vector<std::string> records;
  while (!text.empty()) {
    if (text.starts_with(opening)) records.emplace_back();
    const std::string_view line = take_line(text);
    if (!records.empty()) records.back() += line;
  }
  return records;
}

inline Parsed model_bam(std::string_view bytes) {
  std::vector<std::string> records;
  while (!bytes.empty()) {
    std::uint32_t size = 0;
    bytes.copy(reinterpret_cast<char*>(&size), sizeof size);
    if (size <= 32 || bytes.size() < sizeof size + size) return std::nullopt;
    bytes.remove_prefix(records.emplace_back(bytes.substr(0, sizeof size + size)).size());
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
