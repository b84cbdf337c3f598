#pragma once

#include <array>
#include <atomic>
#include <span>
#include <vector>

#include "formats/scanner.hpp"
#include "formats/screening.hpp"

namespace ladle {

/// A scanner that first marks every line that could start a record, and then has `judge` take back
/// the few marks that are wrong, as those of empty rows and of a repeated header are.
///
/// Judging every line would cost more than finding them. So it remembers the pairs of bytes that
/// are enough for `judge` to tell a record, and most lines cost one look-up. A scan that screens
/// the lines by their first bytes spares even that.
class JudgingScanner : public Scanner {
 protected:
  /// A line is judged by no more than so many bytes from its start.
  static constexpr size_t kJudgedBytes = 64 * kKiB;

  /// With --verbatim, no line is judged unless `traits` asks for a lookahead.
  JudgingScanner(const Layout& layout, Traits traits);

  /// Call it last in `scan`. It skips the stretches that have `passed` a screening.
  void judge_starts(const char* data, size_t from, size_t to, ScanState& state, Marks marks,
                    std::span<const Screening::Stretch> passed = {}) const;

  /// The bytes that are enough to tell a record, around the one that the next line of `text` begins
  /// with. Most tables begin all their rows alike, as with a digit.
  ByteRange plain_range(std::string_view text) const;

  /// The line that begins `text`, with its line end, or as much of it as is judged. Empty if more
  /// of it is still to come.
  std::optional<std::string_view> whole_line(std::string_view text, bool ends_input) const;

  /// Whether the line that begins `text` has only the bytes of `filler`. Empty if it is too early
  /// to tell.
  std::optional<bool> has_only(std::string_view filler, std::string_view text,
                               bool ends_input) const;

 private:
  enum Opening : uint8_t { kUnknown, kRecord, kSuspect };

  bool shows_record(std::string_view opening) const;
  /// Judges the lines that start in `stretch`, by the bytes up to `to`.
  void judge_stretch(const char* data, Screening::Stretch stretch, size_t to, ScanState& state,
                     Marks marks) const;

  mutable std::array<std::atomic<Opening>, 256> first_bytes_{};
  /// For each pair of bytes.
  mutable std::vector<std::atomic<Opening>> openings_;
};

}  // namespace ladle
