#include "ladle/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>

#include "base/text.hpp"
#include "ladle/error.hpp"

namespace ladle {
namespace {

using Wide = __uint128_t;
constexpr uint64_t kLargest = std::numeric_limits<uint64_t>::max();

/// digits × 10^exponent, followed in the text by `suffix`.
struct Decimal {
  uint64_t digits = 0;
  int exponent = 0;
  std::string suffix;
};

template <class Integer>
std::optional<Integer> to_integer(std::string_view text) {
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::string_view take_span(std::string_view& text, std::string_view alphabet) {
  const std::string_view span = text.substr(0, text.find_first_not_of(alphabet));
  text.remove_prefix(span.size());
  return span;
}

/// Removes the thousands separators. They must separate groups of three digits, so that a decimal
/// comma ("1,5") is never misread.
std::optional<std::string> without_separators(std::string_view whole) {
  const size_t first = whole.find_first_of(",_");
  if (first == std::string_view::npos) return std::string(whole);
  if (first == 0 || first > 3 || whole.front() == '0') return std::nullopt;
  std::string digits;
  for (size_t i = 0; i < whole.size(); ++i) {
    const bool separator = whole[i] == ',' || whole[i] == '_';
    if (separator != ((whole.size() - i) % 4 == 0)) return std::nullopt;
    if (!separator) digits += whole[i];
  }
  return digits;
}

std::optional<Decimal> to_decimal(std::string_view original) {
  const std::string lowered = lower_case(original);
  std::string_view text = lowered;
  std::optional<std::string> digits = without_separators(take_span(text, "0123456789,_"));
  if (!digits) return std::nullopt;
  int exponent = 0;
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    std::string_view fraction = take_span(text, "0123456789");
    while (fraction.size() > 1 && fraction.ends_with('0')) fraction.remove_suffix(1);
    *digits += fraction;
    exponent = -static_cast<int>(std::min<size_t>(fraction.size(), 1000));
  }
  if (text.starts_with('e')) {
    const bool has_plus = text.starts_with("e+");
    text.remove_prefix(has_plus ? 2 : 1);
    const auto power =
        to_integer<std::int16_t>(take_span(text, has_plus ? "0123456789" : "-0123456789"));
    if (!power) return std::nullopt;
    exponent += *power;
  }
  const auto value = to_integer<uint64_t>(*digits);
  if (!value) return std::nullopt;
  return Decimal{*value, exponent, std::string(text)};
}

/// value × base^exponent, if that fits in 64 bits.
std::optional<uint64_t> scaled(Wide value, uint64_t base, int exponent) {
  for (; exponent > 0 && value <= kLargest; --exponent) value *= base;
  if (value > kLargest) return std::nullopt;
  return static_cast<uint64_t>(value);
}

/// Applies the exponent and the suffix k, m, g, t or p, which stands for a power of `thousand`.
/// Returns nothing if the result is not a whole number that fits in 64 bits.
std::optional<uint64_t> to_whole(const Decimal& decimal, uint64_t thousand) {
  constexpr std::string_view kPrefixes = "kmgtp";
  Wide value = decimal.digits;
  if (!decimal.suffix.empty()) {
    const size_t prefix = kPrefixes.find(decimal.suffix.front());
    if (decimal.suffix.size() > 1 || prefix == std::string_view::npos) return std::nullopt;
    for (size_t i = 0; i <= prefix; ++i) value *= thousand;
  }
  for (int exponent = decimal.exponent; exponent < 0; ++exponent, value /= 10) {
    // A binary suffix seldom gives whole bytes ("0.1G"), so those are rounded down.
    if (value % 10 != 0 && (thousand == 1000 || decimal.suffix.empty())) return std::nullopt;
  }
  return scaled(value, 10, decimal.exponent);
}

std::optional<uint64_t> to_number(std::string_view text) {
  if (const size_t caret = text.find('^'); caret != std::string_view::npos) {
    const auto base = to_integer<uint64_t>(text.substr(0, caret));
    const auto exponent = to_integer<uint8_t>(text.substr(caret + 1));
    return base && exponent ? scaled(1, *base, *exponent) : std::nullopt;
  }
  const auto decimal = to_decimal(text);
  return decimal ? to_whole(*decimal, 1000) : std::nullopt;
}

/// Refuses a count between 0 and 1 with a hint, since other samplers read 0.1 as a tenth.
void refuse_share(std::string_view text) {
  double share = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, share).ptr != end || !(share > 0 && share < 1)) return;
  throw UsageError(
      fmt::format("{} is not a whole number; for that share of the records, write {:.12g}%",
                  quote(text), share * 100));
}

}  // namespace

uint64_t parse_number(std::string_view text) {
  if (const auto number = to_number(text)) return *number;
  throw UsageError(fmt::format(
      "{} is not a whole number from 0 to 2^64 - 1; write it like 1000, 1,000, 10k or 1e6",
      quote(text)));
}

uint64_t parse_size(std::string_view text) {
  if (auto decimal = to_decimal(text)) {
    std::string& suffix = decimal->suffix;
    if (suffix.ends_with('b')) suffix.pop_back();
    if (suffix.size() == 2 && suffix.ends_with('i')) suffix.pop_back();
    if (const auto size = to_whole(*decimal, 1024)) return *size;
  }
  throw UsageError(fmt::format("{} is not a size; write it like 4096, 64K or 2G", quote(text)));
}

uint64_t parse_bases(std::string_view text) {
  if (auto decimal = to_decimal(text)) {
    std::string& suffix = decimal->suffix;
    if (suffix.ends_with("bp")) suffix.pop_back();
    if (suffix.ends_with('b')) suffix.pop_back();
    if (const auto bases = to_whole(*decimal, 1000)) return *bases;
  }
  throw UsageError(
      fmt::format("{} is not a number of bases; write it like 5000, 4.6M or 3.1Gb", quote(text)));
}

double parse_coverage(std::string_view text) {
  const char* end = text.data() + text.size() - (lower_case(text).ends_with('x') ? 1 : 0);
  double depth = -1;
  if (std::from_chars(text.data(), end, depth).ptr == end && depth >= 0 && std::isfinite(depth))
    return depth;
  throw UsageError(fmt::format("{} is not a coverage; write it like 30, 30x or 0.5", quote(text)));
}

double parse_fraction(std::string_view text) {
  // A percentage is converted by shifting its exponent. Dividing by 100 would round a second time.
  std::string plain(text);
  if (const auto decimal = to_decimal(text); decimal && decimal->suffix == "%") {
    plain = fmt::format("{}e{}", decimal->digits, decimal->exponent - 2);
  }
  double value = -1;
  const char* end = plain.data() + plain.size();
  if (std::from_chars(plain.data(), end, value).ptr == end && value >= 0 && value <= 1)
    return value;
  throw UsageError(fmt::format("{} is not a probability; write it like 0.01 or 1%", quote(text)));
}

Count Count::parse(std::string_view text) {
  if (!text.ends_with('%')) {
    refuse_share(text);
    return parse_number(text);
  }
  if (const auto decimal = to_decimal(text); decimal && decimal->suffix == "%") {
    const auto numerator = scaled(decimal->digits, 10, decimal->exponent);
    const auto denominator = scaled(100, 10, -decimal->exponent);
    if (numerator && denominator) {
      Count count(*numerator);
      count.denominator_ = *denominator;
      return count;
    }
  }
  throw UsageError(fmt::format(
      "{} is not a percentage; write it like 5% or 0.25%, with at most 17 decimals", quote(text)));
}

uint64_t Count::of(uint64_t population) const {
  if (!is_percentage()) return numerator_;
  const Wide exact = (Wide{population} * numerator_ + denominator_ / 2) / denominator_;
  return static_cast<uint64_t>(std::min<Wide>(exact, kLargest));
}

}  // namespace ladle
