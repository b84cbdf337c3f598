#include "formats/moment.hpp"

#include <array>
#include <ctime>

#include "support/fixture.hpp"
#include "support/property.hpp"

namespace ladle::test {
namespace {

TEST(MomentTest, ReadsWhatTheCLibraryWrites) {
  const Records spellings = {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S.000", "%Y/%-m/%-d %-H:%M:%S",
                             "%d.%m.%Y %H:%M:%S", "%F %I:%M:%S %p",        "%FT%T%z",
                             "%F %T UTC"};
  check_property(3000, [&] {
    const auto seconds = pick<std::time_t>(-9'000'000'000, 9'000'000'000);
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 64> room{};
    const std::string& spelling = spellings[pick<size_t>(0, spellings.size())];
    std::string_view text(room.data(),
                          std::strftime(room.data(), room.size(), spelling.c_str(), &parts));
    RC_ASSERT(take_moment(text).value().seconds == seconds);
    RC_ASSERT(text.empty());
  });
}

TEST(MomentTest, ZonesCountOnlyIfBothMomentsHaveOne) {
  const auto order = [](std::string_view first, std::string_view second) {
    return take_moment(first).value().compare(take_moment(second).value());
  };
  EXPECT_EQ(order("2026-01-01T09:00+09:00", "2026-01-01 00:00Z"), 0);
  EXPECT_GT(order("2026-01-01T09:00+09:00", "2026-01-01 00:00"), 0);
  EXPECT_LT(order("2026-01", "2026-01-01 00:00:00.000000001"), 0);
}

TEST(MomentTest, ADateWhoseOrderIsInDoubtIsNone) {
  for (std::string_view text : {"01/02/2026", "2026-02-30", "26-01-02", "2026", "2026-01-021"})
    EXPECT_FALSE(take_moment(text).has_value()) << text;
}

}  // namespace
}  // namespace ladle::test
