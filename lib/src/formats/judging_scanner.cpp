#include "formats/judging_scanner.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace ladle {
namespace {

Scanner::Traits with_lookahead(Scanner::Traits traits, size_t bytes) {
  traits.lookahead = bytes;
  return traits;
}

}  // namespace

JudgingScanner::JudgingScanner(const Layout& layout, Traits traits)
    : Scanner(layout, with_lookahead(traits, layout.verbatim ? traits.lookahead : kJudgedBytes)),
      openings_(size_t{1} << 16) {}

bool JudgingScanner::shows_record(std::string_view opening) const {
  const Verdict verdict = judge(opening, false);
  return verdict.kind == Verdict::record && verdict.refusal == nullptr;
}

ByteRange JudgingScanner::plain_range(std::string_view text) const {
  constexpr int kMostNeighbours = 12;
  const size_t start = next_line_start(text, 0).value_or(text.size());
  if (start >= text.size() || traits().lookahead == 0) return {};
  const auto is_plain = [this](int value) {
    if (value < 0 || value > UINT8_MAX) return false;
    const char byte = static_cast<char>(value);
    std::atomic<Opening>& known = first_bytes_[static_cast<size_t>(value)];
    if (known == kUnknown) known = shows_record({&byte, 1}) ? kRecord : kSuspect;
    return known == kRecord;
  };
  const int middle = static_cast<uint8_t>(text[start]);
  if (!is_plain(middle)) return {};
  int first = middle;
  int last = middle;
  while (middle - first < kMostNeighbours && is_plain(first - 1)) --first;
  while (last - middle < kMostNeighbours && is_plain(last + 1)) ++last;
  return {static_cast<uint8_t>(first), static_cast<uint8_t>(last - first + 1)};
}

void JudgingScanner::judge_starts(const char* data, size_t from, size_t to, ScanState& state,
                                  Marks marks, std::span<const Screening::Stretch> passed) const {
  state.cut_lines = {};
  if (traits().lookahead == 0 || from == to) return;
  for (const Screening::Stretch& stretch : passed) {
    judge_stretch(data, {from, stretch.from}, to, state, marks);
    from = stretch.to;
  }
  const size_t last = to - 1;  // A line that starts here has only one byte so far, not a pair.
  judge_stretch(data, {from, last}, to, state, marks);
  if (find_bit(marks.starts, last, to) == last) judge_line(data, last, to, state, marks);
}

void JudgingScanner::judge_stretch(const char* data, Screening::Stretch stretch, size_t to,
                                   ScanState& state, Marks marks) const {
  std::atomic<Opening>* const openings = openings_.data();
  std::array<uint32_t, kBitsToList + kListingSlack> starts;
  for (size_t from = stretch.from, stop = 0; from < stretch.to; from = stop) {
    stop = std::min(round_down(from, 64) + kBitsToList, stretch.to);
    const size_t count = list_bits(marks.starts, from, stop, starts.data());
    for (size_t i = 0; i < count; ++i) {
      uint16_t pair = 0;
      std::memcpy(&pair, data + starts[i], sizeof pair);
      const Opening known = openings[pair].load(std::memory_order_relaxed);
      if (known == kRecord) [[likely]]
        continue;
      if (known == kUnknown) {
        const bool is_plain = shows_record({data + starts[i], sizeof pair});
        openings[pair].store(is_plain ? kRecord : kSuspect, std::memory_order_relaxed);
      }
      judge_line(data, starts[i], to, state, marks);
    }
  }
}

std::optional<std::string_view> JudgingScanner::whole_line(std::string_view text,
                                                           bool ends_input) const {
  const std::string_view line = layout().first_line_of(text.substr(0, kJudgedBytes));
  const bool is_whole = line.ends_with(layout().terminator) || line.size() == kJudgedBytes;
  return is_whole || ends_input ? std::optional(line) : std::nullopt;
}

std::optional<bool> JudgingScanner::has_only(std::string_view filler, std::string_view text,
                                             bool ends_input) const {
  text = text.substr(0, kJudgedBytes);
  for (const char byte : text) {
    if (byte == layout().terminator) return true;
    const bool is_filler = byte == '\r' || byte == '\n' || std::ranges::count(filler, byte) > 0;
    if (!is_filler) return false;
  }
  if (text.size() == kJudgedBytes) return false;
  return ends_input ? std::optional(true) : std::nullopt;
}

}  // namespace ladle
