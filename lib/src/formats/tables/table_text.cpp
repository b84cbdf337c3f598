#include "formats/tables/table_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/units.hpp"

namespace ladle {

void append_json_string(std::string_view text, std::string& out) {
  const auto needs_escape = [](char byte) {
    return static_cast<uint8_t>(byte) < ' ' || byte == '"' || byte == '\\';
  };
  out += '"';
  while (!text.empty()) {
    const auto plain = static_cast<size_t>(std::ranges::find_if(text, needs_escape) - text.begin());
    out += text.substr(0, plain);
    if (plain == text.size()) break;
    const size_t known = std::string_view("\"\\\n\r\t\b\f").find(text[plain]);
    if (known != std::string_view::npos) {
      out.append(1, '\\') += "\"\\nrtbf"[known];
    } else {
      fmt::format_to(std::back_inserter(out), "\\u{:04x}", int{text[plain]});
    }
    text.remove_prefix(plain + 1);
  }
  out += '"';
}

void append_table_field(std::string_view text, char delimiter, std::string& out) {
  // Readers of TSV often know no quotes, and the others take one only at the start of a field.
  const bool minds_any_quote = delimiter != '\t';
  const auto needs_quotes = [&](char byte) {
    return byte == delimiter || byte == '\n' || byte == '\r' || (byte == '"' && minds_any_quote);
  };
  if (!text.empty() && text.front() != '"' && std::ranges::none_of(text, needs_quotes)) {
    out += text;
    return;
  }
  out += '"';
  for (const char byte : text) out.append(byte == '"' ? 2 : 1, byte);
  out += '"';
}

void keep_blank_row(size_t start, char delimiter, std::string& out) {
  if (out.find_first_not_of(std::string{delimiter, ' ', '\t'}, start) != std::string::npos) return;
  out.insert(std::min(out.find(delimiter, start), out.size()), 1, '"').insert(start, 1, '"');
}

}  // namespace ladle
