#pragma once

#include <random>
#include <string>
#include <string_view>

namespace ladle::test {

inline std::string noise(std::mt19937_64& random, std::string_view alphabet, size_t size) {
  std::string text(size, '\0');
  for (char& byte : text) byte = alphabet[random() % alphabet.size()];
  return text;
}

inline std::string wrapped(const std::string& text, size_t width, const std::string& line_end) {
  std::string lines = text.substr(0, width) + line_end;
  for (size_t at = width; at < text.size(); at += width) lines += text.substr(at, width) + line_end;
  return lines;
}

/// Reads whose quality lines look like names, plus lines and bases; some are wrapped or empty.
inline std::string awkward_reads(std::mt19937_64& random, size_t count) {
  std::string text;
  for (size_t i = 0; i < count; ++i) {
    const size_t length = random() % 4 == 0 ? random() % 3 : random() % 200;
    const size_t width = random() % 5 == 0 ? 1 + random() % 40 : 1000;
    const std::string end = random() % 10 == 0 && i > 0 ? "\r\n" : "\n";
    text += "@r" + std::to_string(i) + end + wrapped(noise(random, "ACGT", length), width, end);
    text += "+" + end + wrapped(noise(random, "@@+AI", length), width, end);
    if (random() % 20 == 0) text += end;
  }
  return text;
}

}  // namespace ladle::test
