#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace ladle {

/// A date, with its time of day and its time zone if it has them.
struct Moment {
  /// Since 1970 began on the clock that the text shows.
  std::int64_t seconds = 0;
  std::int64_t nanoseconds = 0;
  /// How many seconds that clock is ahead of UTC.
  std::optional<std::int64_t> zone = {};

  /// Negative, zero or positive, as this moment is before, at or after `other`. Unless both have a
  /// zone, the clocks are compared.
  int compare(const Moment& other) const;
};

/// Takes a moment off the front of `text`, if there is one whose order of parts is certain:
/// 2026-01-31, 2026/1/31, 31.01.2026 or 2026-01. A time such as 12:30 or 12:30:05.25+02:00 may
/// follow, after a T or a space.
std::optional<Moment> take_moment(std::string_view& text);

}  // namespace ladle
