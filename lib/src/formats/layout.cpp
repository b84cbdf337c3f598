#include "formats/layout.hpp"

#include <fmt/core.h>

#include "formats/record_format.hpp"
#include "formats/registry.hpp"

namespace ladle {

void Layout::reuse_header_data_of(const Layout& other) {
  const auto share = [](auto& ours, const auto& theirs) {
    if (ours && theirs && *ours == *theirs) ours = theirs;
  };
  share(header_rows, other.header_rows);
  share(definitions, other.definitions);
}

std::unique_ptr<Scanner> Layout::make_scanner() const {
  return format->make_scanner(*this);
}

std::optional<RecordFinder> Layout::finder() const {
  return format->finder != nullptr ? format->finder(*this) : std::nullopt;
}

std::string_view Layout::first_line_of(std::string_view bytes) const {
  const size_t end = bytes.find(terminator);
  return end == std::string_view::npos ? bytes : bytes.substr(0, end + 1);
}

std::string_view Layout::text_of(std::string_view line) const {
  if (line.ends_with(terminator)) line.remove_suffix(1);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

std::string Layout::missing_line_end(char last_byte) const {
  if (last_byte == terminator) return {};
  return crlf && last_byte != '\r' ? "\r\n" : std::string(1, terminator);
}

std::string Layout::signature() const {
  const std::string_view name = has_fixed_size() ? "lines" : format->name;
  std::string text = fmt::format("{} size={} lines={} end={} quote={} start={}", name, record_size,
                                 lines_per_record, static_cast<uint8_t>(terminator),
                                 quoted ? static_cast<uint8_t>(delimiter) : 0, data_start);
  if (escape) text += fmt::format(" escape={}", static_cast<uint8_t>(*escape));
  if (interleaved) text += " interleaved";
  if (spaced && quoted) text += " spaced";
  if (format->rules > 1 && !verbatim) text += fmt::format(" rules={}", format->rules);
  if (bad_lines == BadLines::kept && format_of_suffix(suffix) != format && is_guessed)
    text += " mixed";
  if (!record_start.empty()) text += " pattern=" + record_start;
  return text;
}

std::string Layout::description() const {
  return format->describe != nullptr ? format->describe(*this) : std::string(format->name);
}

}  // namespace ladle
