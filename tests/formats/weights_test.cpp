#include <charconv>

#include "formats/column.hpp"
#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

TEST(Weights, ShortOnesAreReadAsTheStandardLibraryReadsThem) {
  check_property(3000, [] {
    std::string text(pick<size_t>(1, 17), '0');
    for (char& byte : text) byte = static_cast<char>('0' + pick(0, 10));
    for (int others = pick(0, 3); others > 0; --others) {
      text[pick<size_t>(0, text.size())] = std::string_view("...../:\xB5")[pick<size_t>(0, 8)];
    }
    double expected = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), expected);
    if (error == std::errc() && end == text.data() + text.size()) {
      RC_ASSERT(parse_weight(text, DecimalMark::point, "w") == expected);
    } else {
      RC_ASSERT_THROWS_AS(parse_weight(text, DecimalMark::point, "w"), BadRecord);
    }
  });
}

}  // namespace
}  // namespace ladle::test
