#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.hpp"

namespace re2 {
class RE2;
}

namespace ladle {

/// Tests whether lines begin with a match of an RE2 pattern. Not thread-safe.
///
/// A call to RE2 costs five times as much as scanning a line, so two shortcuts avoid most calls.
/// First, a line's first byte may rule out a match. Second, a match depends only on the matched
/// bytes and the byte after them. So the first bytes of matching lines are cached, and a line that
/// begins with the same bytes, such as the same date, also matches.
class LinePattern {
 public:
  /// The pattern sees at most this many bytes of a line, so that a line need not be held whole.
  static constexpr size_t kSeenBytes = 4 * kKiB;

  /// Throws UsageError.
  explicit LinePattern(const std::string& pattern);
  ~LinePattern();

  /// Whether `text` begins with a match. `text` is a line without its line end.
  bool begins(std::string_view text);

 private:
  /// The first bytes of a line. The bytes outside `mask_` are set to zero.
  using Opening = std::array<uint64_t, 3>;

  Opening opening_of(std::string_view text) const;
  Opening& slot_for(const Opening& opening);
  bool match_and_remember(std::string_view text);

  std::unique_ptr<re2::RE2> compiled_;
  uint8_t lowest_first_ = 0;
  uint8_t highest_first_ = 0xFF;
  /// Selects the bytes that an opening keeps. The mask only grows, so cached openings stay valid.
  Opening mask_{};
  std::vector<Opening> matched_;
};

}  // namespace ladle
