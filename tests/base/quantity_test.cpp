#include <cmath>
#include <limits>

#include "support/fixture.hpp"

namespace ladle::test {
namespace {

TEST(Quantity, ReadsNumbers) {
  for (const char* text : {"1500", "1,500", "1_500", "1.5k", "1.5K", "15e2", "1.50E+3", "1500.0"}) {
    EXPECT_EQ(parse_number(text), 1500U) << text;
  }
  EXPECT_EQ(parse_number("2M"), 2'000'000U);
  EXPECT_EQ(parse_number("2^63"), 1UL << 63);
  EXPECT_EQ(parse_number("18446744073709551615"), ~0UL);
}

TEST(Quantity, RefusesWhatIsNotAWholeNumber) {
  for (const char* text : {"", "-1", "1.5", "1,5", "0,500", "1,0000", "1,000,", "ten", "1e", "1e20",
                           "2^64", "18446744073709551616", "5 ", "1kk", "k", ".", "1e-1", "0x10"}) {
    EXPECT_THROW(parse_number(text), UsageError) << text;
  }
}

TEST(Quantity, ReadsBinarySizes) {
  for (const char* text : {"1572864", "1536K", "1.5M", "1.5mb", "1.5MiB"}) {
    EXPECT_EQ(parse_size(text), 1572864U) << text;
  }
  for (const char* text : {"", "1.5", "4X", "-4K", "99999999T", "4i"}) {
    EXPECT_THROW(parse_size(text), UsageError) << text;
  }
}

TEST(Quantity, PercentagesAreExactAndRoundHalfUp) {
  EXPECT_EQ(Count::parse("5%").of(10), 1U);
  EXPECT_EQ(Count::parse("5%").of(9), 0U);
  EXPECT_EQ(Count::parse("0.35%").of(1000), 4U);  // 3.4999... in binary floating point.
  EXPECT_EQ(Count::parse("50%").of((1UL << 63) - 1), 1UL << 62);
  EXPECT_EQ(Count::parse("1e-3%").of(1'000'000), 10U);
  EXPECT_EQ(Count::parse("250%").of(4), 10U);
  for (const char* text : {"%", "5%%", "-5%", "5k%", "1,5%"}) {
    EXPECT_THROW(Count::parse(text), UsageError) << text;
  }
}

TEST(Quantity, ACountTakesAWholeNumberOfAnyType) {
  enum Unscoped : unsigned { kSeven = 7 };
  struct Convertible {
    operator std::uint64_t() const { return 7; }
  };
  for (const Count count :
       {Count(7), Count(kSeven), Count(Convertible{}), Count(7.0F), Count(7.0L)}) {
    EXPECT_EQ(count.of(100), 7U);
  }
  EXPECT_EQ(Count{}.of(100), 0U);
  EXPECT_EQ(Count(-0.0).of(100), 0U);
  EXPECT_EQ(Count(std::nextafter(0x1p64, 0.0)).of(100), ~0UL - 2047);

  constexpr Count kMillion = 1e6;
  EXPECT_EQ(kMillion.of(100), 1'000'000U);
}

TEST(Quantity, ACountRefusesAnyOtherFloatingPointValue) {
  using Limits = std::numeric_limits<double>;
  for (const double value : {0.05, 1.5, -0.5, -1.0, 0x1p64, Limits::denorm_min(),
                             Limits::infinity(), Limits::quiet_NaN()}) {
    EXPECT_THROW(Count{value}, UsageError) << value;
  }
  SampleOptions options;
  EXPECT_THAT([&] { options.count = 0.05; },
              testing::ThrowsMessage<UsageError>(testing::HasSubstr("`fraction`")));
  Part part{std::nullopt, "train.csv"};
  EXPECT_THROW(part.size = 0.8, UsageError);
  EXPECT_THROW(positions(100, 0.05F, 42), UsageError);
}

TEST(Printable, EscapesControlsAndInvalidBytesOnly) {
  EXPECT_EQ(printable("caf\xC3\xA9 \xF0\x9F\xA5\x84"), "caf\xC3\xA9 \xF0\x9F\xA5\x84");
  EXPECT_EQ(printable("a\n\x1b[2J\x7f"), "a\\n\\x1b[2J\\x7f");
  EXPECT_EQ(printable("\xC2\x9B \xE9 \xC0\x80"), "\\xc2\\x9b \\xe9 \\xc0\\x80");
}

}  // namespace
}  // namespace ladle::test
