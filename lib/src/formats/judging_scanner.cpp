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
    : Scanner(layout, with_lookahead(traits, layout.verbatim ? 0 : kJudgedBytes)),
      openings_(size_t{1} << 16) {}

void JudgingScanner::judge_starts(const char* data, size_t from, size_t to, ScanState& state,
                                  Marks marks) const {
  state.cut_lines = {};
  if (layout().verbatim || from == to) return;
  std::atomic<Opening>* const openings = openings_.data();
  std::array<uint32_t, kBitsToList + kListingSlack> starts;
  const size_t last = to - 1;  // A line that starts there has no pair of bytes yet.
  for (size_t stop = 0; from < last; from = stop) {
    stop = std::min(round_down(from, 64) + kBitsToList, last);
    const size_t count = list_bits(marks.starts, from, stop, starts.data());
    for (size_t i = 0; i < count; ++i) {
      uint16_t pair = 0;
      std::memcpy(&pair, data + starts[i], sizeof pair);
      const Opening known = openings[pair].load(std::memory_order_relaxed);
      if (known == kRecord) [[likely]]
        continue;
      if (known == kUnknown) {
        const Verdict verdict = judge({data + starts[i], sizeof pair}, false);
        const bool is_plain = verdict.kind == Verdict::record && verdict.refusal == nullptr;
        openings[pair].store(is_plain ? kRecord : kSuspect, std::memory_order_relaxed);
      }
      judge_line(data, starts[i], to, state, marks);
    }
  }
  if (find_bit(marks.starts, last, to) == last) judge_line(data, last, to, state, marks);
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
