#pragma once

#include <array>
#include <atomic>
#include <span>
#include <vector>

#include "formats/scanner.hpp"
#include "formats/screening.hpp"

namespace ladle {

/// A scanner that works in two steps. It first marks every line that could start a record. It then
/// calls `judge` to clear the few wrong marks, such as those of empty rows and of a repeated
/// header.
///
/// Judging every line would cost more than finding the lines. So the scanner caches, for each pair
/// of first bytes, whether that pair alone proves that a line is a record. Most lines then cost one
/// look-up. A scan that screens the lines by their first byte avoids even that: see Screening.
class JudgingScanner : public Scanner {
 protected:
  /// `judge` looks at no more than this many bytes from the start of a line.
  static constexpr size_t kJudgedBytes = 64 * kKiB;

  /// With --verbatim, no line is judged unless `traits` asks for a lookahead.
  JudgingScanner(const Layout& layout, Traits traits);

  /// Judges the marked lines in [from, to). Call it at the end of `scan`. It skips the stretches in
  /// `passed`, which have passed a screening.
  void judge_starts(const char* data, size_t from, size_t to, ScanState& state, Marks marks,
                    std::span<const Screening::Stretch> passed = {}) const;

  /// Returns a range of byte values, any of which proves that a line beginning with it is a record.
  /// The range is built around the first byte of the next line in `text`. That suits most tables,
  /// whose rows all begin in a similar way, such as with a digit.
  ByteRange plain_range(std::string_view text) const;

  /// Returns the first line of `text` with its line end, cut off at kJudgedBytes. Returns nullopt
  /// if more of the line is still to come.
  std::optional<std::string_view> whole_line(std::string_view text, bool ends_input) const;

  /// Whether the first line of `text` consists only of bytes in `filler`. Returns nullopt if more
  /// bytes are needed to tell.
  std::optional<bool> has_only(std::string_view filler, std::string_view text,
                               bool ends_input) const;

 private:
  enum Opening : uint8_t { kUnknown, kRecord, kSuspect };

  bool shows_record(std::string_view opening) const;
  /// Judges the lines that start in `stretch`. It may look at the bytes up to `to`.
  void judge_stretch(const char* data, Screening::Stretch stretch, size_t to, ScanState& state,
                     Marks marks) const;

  mutable std::array<std::atomic<Opening>, 256> first_bytes_{};
  /// The cached result for each pair of first bytes.
  mutable std::vector<std::atomic<Opening>> openings_;
};

}  // namespace ladle
