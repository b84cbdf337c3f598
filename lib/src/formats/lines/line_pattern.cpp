#include "formats/lines/line_pattern.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <cstring>

#include "base/text.hpp"
#include "ladle/ladle.hpp"

namespace ladle {
namespace {

constexpr unsigned kSlotBits = 11;

/// Unless the pattern uses Unicode, it is matched against raw bytes, so that text in any code page
/// can match.
RE2::Options options_for(const std::string& pattern) {
  const bool speaks_unicode =
      std::ranges::any_of(pattern, [](char byte) { return (byte & 0x80) != 0; }) ||
      lower_case(pattern).find("\\p") != std::string::npos ||
      pattern.find("\\x{") != std::string::npos;
  RE2::Options options(RE2::Quiet);
  options.set_encoding(speaks_unicode ? RE2::Options::EncodingUTF8 : RE2::Options::EncodingLatin1);
  options.set_never_capture(true);
  options.set_max_mem(2 * kMiB);
  return options;
}

}  // namespace

LinePattern::LinePattern(const std::string& pattern)
    : compiled_(std::make_unique<RE2>(pattern, options_for(pattern))),
      // The last byte of a real opening is always masked to 0, so no opening equals an empty slot.
      matched_(size_t{1} << kSlotBits, {0, 0, ~uint64_t{0}}) {
  if (!compiled_->ok()) {
    throw UsageError(fmt::format("--record-start: {} is not an RE2 pattern: {}", quote(pattern),
                                 printable(compiled_->error())));
  }
  const RE2 whole_line("(?:" + pattern + ")\\C*", options_for(pattern));
  std::string lowest;
  std::string highest;
  if (whole_line.PossibleMatchRange(&lowest, &highest, 1) && !lowest.empty()) {
    lowest_first_ = static_cast<uint8_t>(lowest.front());
    highest_first_ = static_cast<uint8_t>(highest.front());
  }
}

LinePattern::~LinePattern() = default;

bool LinePattern::begins(std::string_view text) {
  const auto first = static_cast<uint8_t>(text.empty() ? 0 : text.front());
  if (first < lowest_first_ || first > highest_first_) return false;
  if (text.size() >= sizeof(Opening)) {
    const Opening opening = opening_of(text);
    const Opening& known = slot_for(opening);
    if (known[0] == opening[0] && known[1] == opening[1] && known[2] == opening[2]) return true;
  }
  return match_and_remember(text);
}

LinePattern::Opening LinePattern::opening_of(std::string_view text) const {
  Opening opening;
  std::memcpy(opening.data(), text.data(), sizeof opening);
  return {opening[0] & mask_[0], opening[1] & mask_[1], opening[2] & mask_[2]};
}

LinePattern::Opening& LinePattern::slot_for(const Opening& opening) {
  uint64_t hash = 0;
  for (const uint64_t word : opening) hash = (hash ^ hash >> 32 ^ word) * 0x9E3779B97F4A7C15;
  return matched_[hash >> (64 - kSlotBits)];
}

bool LinePattern::match_and_remember(std::string_view text) {
  re2::StringPiece match;
  if (!compiled_->Match({text.data(), text.size()}, 0, std::min(text.size(), kSeenBytes),
                        RE2::ANCHOR_START, &match, 1)) {
    return false;
  }
  const size_t deciding_bytes = match.size() + 1;
  if (text.size() >= sizeof(Opening) && deciding_bytes < sizeof(Opening)) {
    std::memset(mask_.data(), 0xFF, deciding_bytes);
    const Opening opening = opening_of(text);
    slot_for(opening) = opening;
  }
  return true;
}

}  // namespace ladle
