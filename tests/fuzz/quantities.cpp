#include <cmath>
#include <cstdlib>
#include <functional>

#include "base/text.hpp"
#include "fuzz/targets.hpp"
#include "ladle/ladle.hpp"

namespace ladle::fuzz {
namespace {

void unless_refused(const std::function<void()>& check) {
  try {
    check();
  } catch (const UsageError& error) {
    require(printable(error.what()) == error.what(), "a message has a control character");
  }
}

/// The C library's reading of the same text, with a suffix as a power of `thousand`.
long double reference(std::string text, long double thousand) {
  std::erase_if(text, [](char byte) { return byte == ',' || byte == '_'; });
  char* suffix = nullptr;
  const long double value = std::strtold(text.c_str(), &suffix);
  if (*suffix == '^') return std::pow(value, std::strtold(suffix + 1, nullptr));
  if (*suffix == '%') return value / 100;
  const std::size_t prefix = std::string_view("kmgtp").find(static_cast<char>(*suffix | 0x20));
  return prefix == std::string_view::npos ? value : value * std::pow(thousand, prefix + 1);
}

void require_near(long double found, long double expected, long double slack) {
  require(std::abs(found - expected) <= slack + expected * 1e-15L, "a quantity was misread");
}

}  // namespace

void quantities(std::string_view input) {
  const std::string text(input);
  unless_refused([&] { require_near(parse_number(text), reference(text, 1000), 0); });
  unless_refused([&] { require_near(parse_size(text), reference(text, 1024), 1); });
  unless_refused([&] { require_near(parse_bases(text), reference(text, 1000), 0); });
  unless_refused([&] { require_near(parse_coverage(text), reference(text, 1), 1e-300L); });
  unless_refused([&] { require_near(parse_fraction(text), reference(text, 1), 1e-300L); });
  unless_refused([&] {
    const Count count = Count::parse(text);
    const long double expected = reference(text, 1000) * (count.is_percentage() ? 1e6L : 1);
    require_near(count.of(1'000'000), std::min(expected, 0x1p64L), 0.5L);
  });
}

}  // namespace ladle::fuzz
