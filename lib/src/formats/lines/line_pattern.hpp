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

/// Tells whether lines begin with a match of an RE2 pattern. It is for one thread at a time.
///
/// A call of RE2 costs five times what scanning a line does, so two short cuts spare most. A line's
/// first byte may rule a match out. And a match depends only on its own bytes and the next, so a
/// line that begins as one that matched, with the same date for instance, matches too.
class LinePattern {
 public:
  /// A pattern sees no more of a line than this, so that a line need not be held whole.
  static constexpr size_t kSeenBytes = 4 * kKiB;

  /// Throws UsageError.
  explicit LinePattern(const std::string& pattern);
  ~LinePattern();

  /// `text` is a line without its end.
  bool begins(std::string_view text);

 private:
  /// The first bytes of a line, and zeros in place of the others.
  using Opening = std::array<uint64_t, 3>;

  Opening opening_of(std::string_view text) const;
  Opening& slot_for(const Opening& opening);
  bool match_and_remember(std::string_view text);

  std::unique_ptr<re2::RE2> compiled_;
  uint8_t lowest_first_ = 0;
  uint8_t highest_first_ = 0xFF;
  /// The bytes that an opening keeps. They only grow, which leaves the older openings true.
  Opening mask_{};
  std::vector<Opening> matched_;
};

}  // namespace ladle
