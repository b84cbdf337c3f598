#include "base/text.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>

#include "base/url.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

/// Whether the character breaks a line, changes the direction of the text, or is invisible.
bool is_control(utf8proc_int32_t code) {
  // Some scripts cannot be written without the two zero-width joiners, and they move no text.
  const bool is_joiner = code == 0x200C || code == 0x200D;
  const utf8proc_category_t category = utf8proc_category(code);
  return category == UTF8PROC_CATEGORY_CC || category == UTF8PROC_CATEGORY_ZL ||
         category == UTF8PROC_CATEGORY_ZP || (category == UTF8PROC_CATEGORY_CF && !is_joiner);
}

/// Returns the length of the UTF-8 character that starts `text`, or 0 if that character is invalid
/// or a control character.
size_t printable_length(std::string_view text) {
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length =
      utf8proc_iterate(reinterpret_cast<const uint8_t*>(text.data()), std::ssize(text), &code);
  return length > 0 && !is_control(code) ? static_cast<size_t>(length) : 0;
}

std::string escaped(char byte) {
  switch (byte) {
    case '\n':
      return "\\n";
    case '\r':
      return "\\r";
    case '\t':
      return "\\t";
    default:
      return fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
  }
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t length = printable_length(text);
    result += length > 0 ? std::string(text.substr(0, length)) : escaped(text.front());
    text.remove_prefix(length > 0 ? length : 1);
  }
  return result;
}

std::string quote(std::string_view text) {
  constexpr size_t kLongest = 60;
  // Remove secrets before shortening, since a truncated secret could no longer be recognised.
  const std::string told = without_secrets(text.substr(0, 64 * kKiB));
  return fmt::format("'{}{}'", printable(told.substr(0, kLongest)),
                     told.size() > kLongest ? "..." : "");
}

size_t parse_choice(std::string_view name, const std::vector<std::string_view>& names) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<size_t>(found - names.begin());
  throw UsageError(fmt::format("'{}' is not one of {}", printable(name), fmt::join(names, ", ")));
}

std::string with_commas(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(number), noun, number == 1 ? "" : "s");
}

std::string readable_size(uint64_t bytes) {
  if (bytes < kKiB) return fmt::format("{} B", bytes);
  constexpr std::string_view kPrefixes = "KMGTPE";
  double value = static_cast<double>(bytes) / kKiB;
  size_t prefix = 0;
  for (; value >= kKiB; ++prefix) value /= kKiB;
  return fmt::format("{:.1f} {}iB", value, kPrefixes[prefix]);
}

std::string_view trimmed(std::string_view text) {
  const auto is_space = [](char byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
  };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string> split_at(char separator, std::string_view text) {
  std::vector<std::string> parts;
  for (size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
    end = text.find(separator, start);
    parts.emplace_back(text.substr(start, end - start));
  }
  return parts;
}

bool is_among(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::string_view next = list.substr(0, list.find(' '));
    if (next == word) return !word.empty();
    list.remove_prefix(std::min(next.size() + 1, list.size()));
  }
  return false;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

}  // namespace ladle
