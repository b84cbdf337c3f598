#include "base/url.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

constexpr std::string_view kSchemeEnd = "://";

bool is_letter_or_digit(char byte) {
  return (byte >= '0' && byte <= '9') || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z');
}

/// In a path or an S3 key, '?' and '#' are plain text.
bool may_have_secrets(std::string_view location) {
  const std::string scheme = scheme_of(location);
  return !scheme.empty() && scheme != "s3";
}

bool is_web_address(std::string_view location) {
  return is_among(scheme_of(location), "http https");
}

size_t start_of_query(std::string_view location) {
  return may_have_secrets(location) ? std::min(location.find_first_of("?#"), location.size())
                                    : location.size();
}

/// Removes the user and the password. `rest` is the part of a URL after "://".
std::string_view without_user(std::string_view rest) {
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#"));
  size_t user_end = authority.rfind('@');
  // A password with an unescaped '/', '?' or '#' makes the URL invalid, but is still a secret.
  const size_t colon = authority.find(':');
  const bool has_no_port =
      colon != std::string_view::npos && !authority.starts_with('[') &&
      authority.find_first_not_of("0123456789", colon + 1) != std::string_view::npos;
  if (user_end == std::string_view::npos && has_no_port) user_end = rest.find('@');
  return user_end == std::string_view::npos ? rest : rest.substr(user_end + 1);
}

std::string public_part_of(std::string_view location) {
  if (scheme_of(location).empty()) return std::string(location);
  const size_t start = location.find(kSchemeEnd) + kSchemeEnd.size();
  std::string part(location.substr(0, start));
  part.append(without_user(location.substr(start)));
  return part.substr(0, start_of_query(part));
}

/// Returns the offset of `mark` if a parameter such as "sig=" follows it, and npos otherwise.
size_t find_parameter(std::string_view word, char mark) {
  const size_t start = word.find(mark);
  const size_t sign = word.find('=', start);
  return sign != std::string_view::npos && sign > start ? start : std::string_view::npos;
}

/// Removes what look like secrets from a word that may be a URL without its scheme, such as
/// "me:password@host/a?sig=1".
std::string without_likely_secrets(std::string_view word) {
  size_t query = find_parameter(word, '?');
  // A query may be a bare token without "=". But if a '.' or '/' follows the '?', the word is taken
  // for a pattern such as "data/part?.csv".
  const size_t mark = word.find('?', word.find('/'));
  if (mark != std::string_view::npos && mark + 1 < word.size() &&
      word.find_first_of("./", mark) == std::string_view::npos)
    query = std::min(query, mark);
  std::string_view rest = word.substr(0, query);
  const size_t at = rest.substr(0, rest.find('/')).rfind('@');
  if (at != std::string_view::npos && rest.find(':') < at &&
      rest.find('/') != std::string_view::npos) {
    rest.remove_prefix(at + 1);
  }
  return std::string(rest) + (query == std::string_view::npos ? "" : "?...");
}

std::string word_without_secrets(std::string_view word) {
  size_t start = word.find(kSchemeEnd);
  if (start == std::string_view::npos) return without_likely_secrets(word);
  while (start > 0 && is_letter_or_digit(word[start - 1])) --start;
  if (scheme_of(word.substr(start)).empty()) return without_likely_secrets(word);
  // A URL may be the value of a parameter in another URL.
  const std::string_view before = word.substr(0, start);
  if (before.find('?') != std::string_view::npos) return without_likely_secrets(word);
  return std::string(before) + public_part_of(word.substr(start));
}

}  // namespace

std::string scheme_of(std::string_view location) {
  const auto end = std::ranges::find_if_not(location, is_letter_or_digit);
  const std::string_view scheme(location.begin(), end);
  return location.substr(scheme.size()).starts_with(kSchemeEnd) ? lower_case(scheme) : "";
}

std::string identity_of_url(const std::filesystem::path& url) {
  const std::string scheme = scheme_of(url.native());
  return scheme + url.native().substr(scheme.size());
}

std::string mended_url(std::string_view location) {
  // Skip leading quotes, which a list that was exported from a spreadsheet may have.
  location.remove_prefix(std::min(location.find_first_not_of("\"'"), location.size()));
  std::string url(trimmed(location));
  const size_t colon = url.find(":/");
  if (colon != std::string::npos && scheme_of(url).empty()) url.insert(colon + 1, 1, '/');
  return scheme_of(url).empty() ? "" : url;
}

std::string name_of_location(const std::filesystem::path& location) {
  return printable(public_part_of(location.native()));
}

std::filesystem::path plain_path_of(const std::filesystem::path& location) {
  if (!is_web_address(location.native())) return location;
  return percent_decoded(public_part_of(location.native()));
}

std::filesystem::path with_suffix(const std::filesystem::path& location, std::string_view suffix) {
  std::string name = location;
  return name.insert(is_web_address(name) ? start_of_query(name) : name.size(), suffix);
}

std::string without_secrets(std::string_view message) {
  std::string told;
  bool has_met_a_query = false;
  while (!message.empty()) {
    const size_t end = std::min(message.find_first_of(" '"), message.size());
    // Trailing punctuation belongs to the message, and not to the URL.
    std::string_view word = message.substr(0, end);
    word = word.substr(0, word.find_last_not_of(":;,") + 1);
    // A space within a query splits it into several words, and the later words are secret too.
    const bool goes_on = has_met_a_query && find_parameter(word, '&') != std::string_view::npos;
    const std::string kept = goes_on ? "..." : word_without_secrets(word);
    has_met_a_query |= kept != word && word.find('?') != std::string_view::npos;
    told.append(kept).append(message.substr(word.size(), end + 1 - word.size()));
    message.remove_prefix(std::min(end + 1, message.size()));
  }
  return told;
}

std::string percent_encoded(std::string_view text, std::string_view kept) {
  constexpr std::string_view kMarks = "-._~";
  std::string encoded;
  for (const char byte : text) {
    if (is_letter_or_digit(byte) || kMarks.find(byte) != std::string_view::npos ||
        kept.find(byte) != std::string_view::npos) {
      encoded += byte;
    } else {
      encoded += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
    }
  }
  return encoded;
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    unsigned char byte = 0;
    const bool is_escape =
        text.size() >= 3 && text.front() == '%' &&
        std::from_chars(text.data() + 1, text.data() + 3, byte, 16).ptr == text.data() + 3;
    plain += is_escape ? static_cast<char>(byte) : text.front();
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return plain;
}

}  // namespace ladle
