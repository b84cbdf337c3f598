#include "formats/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <string>

#include "base/text.hpp"
#include "formats/byte_match.hpp"
#include "formats/column.hpp"

namespace ladle {
namespace {

constexpr uint64_t kZeros = kEveryByte * '0';

/// Loads up to 8 bytes of text into the last bytes of a word, and fills the other bytes with '0'.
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

/// Does the work of parse_short_decimal for 1 to 8 bytes. It avoids a branch for each byte, which
/// the processor could not predict.
double parse_tiny_decimal(std::string_view text) {
  static constexpr std::array<double, 9> kScales = {1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1, 1};
  uint64_t word = right_aligned(text);
  const uint64_t points = bytes_equal(word, '.');
  if (points != 0) {  // The digits before the first point shift by one byte, overwriting it.
    const uint64_t through_point = points ^ (points - 1);
    word = (word & ~through_point) | ((word << 8 | '0') & through_point);
  }
  uint64_t digits = word ^ kZeros;
  if ((((digits + kEveryByte * (0x80 - 10)) | digits) & kEveryByte * 0x80) != 0) return NAN;
  // Adjacent digits are combined into numbers of 2, then 4, then 8 digits.
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  digits = (digits * 10'000 + (digits >> 32)) & 0xFFFFFFFF;
  return static_cast<double>(static_cast<std::int64_t>(digits)) /
         kScales[static_cast<size_t>(std::countr_zero(points)) / 8];
}

/// Returns the size of the thousands separator that begins `text`, or 0 if there is none.
size_t thousands_sign_at(std::string_view text, char decimal) {
  for (const std::string_view sign : {decimal == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F"}) {
    if (text.starts_with(sign)) return sign.size();
  }
  return 0;
}

/// Returns nullopt unless `text` is a number with the decimal mark `decimal`. Returns infinity for
/// a number that is out of range.
std::optional<double> read_with(char decimal, std::string_view text) {
  text = trimmed(text);
  std::string plain = text.starts_with('-') ? "-" : "";
  if (text.starts_with('+') || text.starts_with('-')) text.remove_prefix(1);
  const auto take_digits = [&] {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    plain += digits;
    return digits;
  };
  const std::string_view lead = take_digits();
  const bool may_have_thousands = !lead.empty() && lead.size() <= 3 && lead.front() != '0';
  for (size_t size = 0; may_have_thousands && (size = thousands_sign_at(text, decimal)) > 0;) {
    text.remove_prefix(size);
    if (take_digits().size() != 3) return std::nullopt;
  }
  if (text.starts_with(decimal)) {
    plain.append(".").append(text.substr(1));
  } else if (text.find_first_of(".,+-") != 0) {
    plain += text;
  } else {
    return std::nullopt;
  }
  double number = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  if (plain.empty() || end != plain.data() + plain.size() || std::isnan(number))
    return std::nullopt;
  if (error == std::errc()) return number;
  return std::numeric_limits<double>::infinity() * (plain.starts_with('-') ? -1 : 1);
}

/// Whether `text` reads as different numbers under the two conventions, while `mark` is only a
/// guess and `text` contains the other mark.
bool is_ambiguous(std::string_view text, DecimalMark mark) {
  const char unlikely = mark == DecimalMark::likely_point ? ',' : '.';
  return mark != DecimalMark::point && mark != DecimalMark::comma &&
         text.find(unlikely) != std::string_view::npos && !mark_shown_by(text);
}

void refuse_if_ambiguous(std::string_view text, DecimalMark mark, std::string_view column,
                         std::string_view noun) {
  if (!is_ambiguous(text, mark)) return;
  throw AmbiguousRecord(fmt::format(
      "column {}: the {} {} could have a fraction or thousands; give --decimal . or --decimal ,",
      quote(column), noun, quote(text)));
}

double parse_any_weight(std::string_view text, DecimalMark mark, std::string_view column,
                        std::string_view noun) {
  const std::optional<double> weight = read_number(text, mark);
  if (weight) refuse_if_ambiguous(text, mark, column, noun);
  if (weight && *weight >= 0 && std::isfinite(*weight)) return *weight + 0.0;
  const char* fault = trimmed(text).empty() ? "is empty"
                      : !weight             ? "is not a number"
                      : *weight < 0         ? "is negative"
                                            : "is out of range";
  throw BadRecord(fmt::format("column {}: the {} {} {}; a {} is a number of 0 or more",
                              quote(column), noun, quote(text), fault, noun));
}

}  // namespace

// The digits and the power of ten are both exact as doubles, so their quotient is rounded
// correctly.
double parse_short_decimal(std::string_view text) {
  if (text.empty() || text.size() > 15 || text == ".") return NAN;
  if (text.size() <= 8) return parse_tiny_decimal(text);
  std::int64_t digits = 0;
  std::int64_t scale = 0;  // Stays 0 until the point is reached.
  for (const char byte : text) {
    if (byte >= '0' && byte <= '9') {
      digits = digits * 10 + (byte - '0');
      scale *= 10;
    } else if (byte == '.' && scale == 0) {
      scale = 1;
    } else {
      return NAN;
    }
  }
  return static_cast<double>(digits) / static_cast<double>(std::max<std::int64_t>(scale, 1));
}

std::optional<DecimalMark> mark_shown_by(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) return std::nullopt;
  const bool has_point = read_with('.', text).has_value();
  if (has_point == read_with(',', text).has_value()) return std::nullopt;
  return has_point ? DecimalMark::point : DecimalMark::comma;
}

std::optional<double> read_number(std::string_view text, DecimalMark mark) {
  const bool has_comma = mark == DecimalMark::comma || mark == DecimalMark::likely_comma;
  const std::optional<double> number = read_with(has_comma ? ',' : '.', text);
  return number ? number : read_with(has_comma ? '.' : ',', text);
}

double parse_weight(std::string_view text, DecimalMark mark, std::string_view column,
                    std::string_view noun) {
  const bool takes_point = mark == DecimalMark::point || mark == DecimalMark::likely_point;
  if (takes_point || text.size() < 5 || text[text.size() - 4] != '.') {
    if (const double weight = parse_short_decimal(text); !std::isnan(weight)) return weight;
  }
  return parse_any_weight(text, mark, column, noun);
}

bool is_word_for_missing(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  return word.empty() || is_among(word, "- . na n/a #n/a nan nat null none \\n");
}

std::optional<double> parse_optional_number(std::string_view text, DecimalMark mark,
                                            std::string_view column) {
  if (mark == DecimalMark::point || mark == DecimalMark::likely_point) {
    if (const double number = parse_short_decimal(text); !std::isnan(number)) return number;
  }
  const std::optional<double> number = read_number(text, mark);
  if (number && !std::isnan(*number)) {
    refuse_if_ambiguous(text, mark, column, "value");
    return number;
  }
  if (is_word_for_missing(text)) return std::nullopt;
  throw BadRecord(
      fmt::format("column {}: the value {} is not a number", quote(column), quote(text)));
}

}  // namespace ladle
