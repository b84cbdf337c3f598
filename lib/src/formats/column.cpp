#include "formats/column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "base/text.hpp"
#include "formats/byte_match.hpp"

namespace ladle {
namespace {

constexpr uint64_t kZeros = kEveryByte * '0';

/// Up to 8 bytes of text, as the last bytes of a word whose others are '0'.
uint64_t right_aligned(std::string_view text) {
  const auto byte_at = [&](size_t index) {
    return uint64_t{static_cast<unsigned char>(text[index])} << 8 * index;
  };
  const size_t size = text.size();
  uint64_t word = 0;
  if (size >= 4) {
    uint32_t head = 0;
    uint32_t tail = 0;
    std::memcpy(&head, text.data(), 4);
    std::memcpy(&tail, text.data() + size - 4, 4);
    word = head | uint64_t{tail} << 8 * (size - 4);
  } else {
    word = byte_at(0) | byte_at(size / 2) | byte_at(size - 1);
  }
  return word << (64 - 8 * size) | kZeros >> 8 >> 8 * (size - 1);
}

/// As parse_short_decimal for 1 to 8 bytes, but without a branch for each, which the processor
/// could not predict.
std::optional<double> parse_tiny_decimal(std::string_view text) {
  constexpr std::array<double, 9> kScales = {1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1, 1};
  uint64_t word = right_aligned(text);
  const uint64_t points = bytes_equal(word, '.');
  if (points != 0) {  // The digits before the first point move up into its place.
    const uint64_t through_point = points ^ (points - 1);
    word = (word & ~through_point) | ((word << 8 | '0') & through_point);
  }
  uint64_t digits = word ^ kZeros;
  if ((((digits + kEveryByte * (0x80 - 10)) | digits) & kEveryByte * 0x80) != 0)
    return std::nullopt;
  // Neighbours are joined into numbers of 2, 4 and 8 digits.
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  digits = (digits * 10'000 + (digits >> 32)) & 0xFFFFFFFF;
  return static_cast<double>(static_cast<std::int64_t>(digits)) /
         kScales[static_cast<size_t>(std::countr_zero(points)) / 8];
}

/// Up to 15 digits with a point among them are two exact doubles, whose quotient is rounded
/// correctly.
std::optional<double> parse_short_decimal(std::string_view text) {
  if (text.empty() || text.size() > 15 || text == ".") return std::nullopt;
  if (text.size() <= 8) return parse_tiny_decimal(text);
  std::int64_t digits = 0;
  std::int64_t scale = 0;  // 0 before the point.
  for (const char byte : text) {
    if (byte >= '0' && byte <= '9') {
      digits = digits * 10 + (byte - '0');
      scale *= 10;
    } else if (byte == '.' && scale == 0) {
      scale = 1;
    } else {
      return std::nullopt;
    }
  }
  return static_cast<double>(digits) / static_cast<double>(std::max<std::int64_t>(scale, 1));
}

}  // namespace

std::optional<size_t> find_name(const std::vector<std::string>& names, std::string_view wanted) {
  std::vector<size_t> equal;
  std::vector<size_t> alike;
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == wanted) equal.push_back(i);
    if (lower_case(trimmed(names[i])) == lower_case(trimmed(wanted))) alike.push_back(i);
  }
  const std::vector<size_t>& found = equal.empty() ? alike : equal;
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "{} is ambiguous: it fits {} and {}, numbers {} and {}; give the exact name, or the number",
        quote(wanted), quote(names[found[0]]), quote(names[found[1]]), found[0] + 1, found[1] + 1));
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

size_t column_index(const std::string& wanted, const std::vector<std::string>& names) {
  if (const auto index = find_name(names, wanted)) return *index;
  size_t number = 0;
  const auto [end, error] = std::from_chars(wanted.data(), wanted.data() + wanted.size(), number);
  const bool is_number = error == std::errc() && end == wanted.data() + wanted.size() && number > 0;
  if (is_number && (names.empty() || number <= names.size())) return number - 1;
  if (names.empty()) {
    throw InputError(
        fmt::format("there is no header, so give column {} by its number, from 1", quote(wanted)));
  }
  if (names.front().starts_with('#') && find_name({names.front().substr(1)}, wanted)) return 0;
  throw InputError(unknown_name_message("column", wanted, names));
}

std::string unknown_name_message(std::string_view noun, std::string_view wanted,
                                 const std::vector<std::string>& names) {
  constexpr size_t kMostNames = 100;
  std::string list = names.empty() ? "none" : "";
  for (size_t i = 0; i < std::min(names.size(), kMostNames); ++i) {
    list += (i > 0 ? ", " : "") + quote(names[i]);
  }
  return fmt::format("there is no {} {}; there are {}{}", noun, quote(wanted), list,
                     names.size() > kMostNames ? " and more" : "");
}

double parse_weight(std::string_view text, const Layout& layout, std::string_view column,
                    std::string_view noun) {
  if (const std::optional<double> weight = parse_short_decimal(text)) return *weight;
  std::string_view digits = trimmed(text);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  std::string with_point;
  if (layout.delimiter == ';' && digits.find(',') != std::string_view::npos) {
    with_point = digits;
    with_point[digits.find(',')] = '.';
    digits = with_point;
  }
  double weight = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), weight);
  const bool is_whole = !digits.empty() && end == digits.data() + digits.size();
  if (is_whole && error == std::errc() && weight >= 0 && std::isfinite(weight)) return weight + 0.0;
  const char* fault = digits.empty()                    ? "is empty"
                      : !is_whole || std::isnan(weight) ? "is not a number"
                      : digits.starts_with('-')         ? "is negative"
                                                        : "is out of range";
  throw BadRecord(fmt::format("column {}: the {} {} {}; a {} is a number of 0 or more",
                              quote(column), noun, quote(text), fault, noun));
}

}  // namespace ladle
