#include "formats/scanner.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace ladle {

std::string Refusal::message(const std::string& input, bool knows_lines) const {
  return input + (line && knows_lines ? ": line " + with_commas(*line + 1) : "") + ": " + reason;
}

void ScanState::continue_with(const ScanState& sequel) {
  const ScanState before = std::exchange(*this, sequel);
  lines += before.lines;
  open_line += before.lines;
  if (refusal && refusal->line) *refusal->line += before.lines;
  if (before.refusal) refusal = before.refusal;
  if (before.note != nullptr) note = before.note;
  has_pairs |= before.has_pairs;
}

bool Scanner::needs_lookahead(std::string_view text, size_t end) const {
  if (traits_.lookahead == 0) return false;
  // This loop checks lines that may not start a record at all, but a needless lookahead is
  // harmless.
  const size_t limit = end - std::min(end, traits_.lookahead);
  const std::string_view blanks =
      traits_.has_blanks && !traits_.starts_at_empty_lines ? "\r\n" : "";
  for (size_t stop = end; stop > limit;) {
    const size_t line = stop < 2 ? 0 : text.rfind(layout_.terminator, stop - 2) + 1;
    const size_t start = text.substr(0, stop).find_first_not_of(blanks, line);
    const Verdict::Kind kind =
        start < stop ? judge(text.substr(start), false).kind : Verdict::no_record;
    if (kind == Verdict::undecided) return true;
    // With `looks_past_line`, judging the line before the last record may need all of that record.
    if (!traits_.looks_past_line || (kind == Verdict::record && stop < end)) return false;
    stop = line;
  }
  return false;
}

void Scanner::judge_line(const char* data, size_t start, size_t to, ScanState& state,
                         Marks marks) const {
  const std::string_view rest(data + start, to - start);
  const Verdict verdict = judge(rest, false);
  if (verdict.kind != Verdict::record) clear_bit(marks.starts, start);
  if (verdict.kind == Verdict::undecided) state.cut_lines.at(state.cut_lines[0] ? 1 : 0) = start;
  heed(verdict, rest, state);
}

void Scanner::settle_cut_lines(std::string_view text, size_t to, ScanState& state,
                               Marks marks) const {
  for (const std::optional<size_t> start : std::exchange(state.cut_lines, {})) {
    if (!start) continue;
    const Verdict verdict = judge(text.substr(*start), true);
    if (verdict.kind == Verdict::record) marks.add_start(*start);
    heed(verdict, text.substr(*start, to - *start), state);
  }
}

void Scanner::heed(const Verdict& verdict, std::string_view rest_of_stretch,
                   ScanState& state) const {
  if (verdict.note != nullptr) state.note = verdict.note;
  state.has_pairs |= verdict.is_paired;
  if (verdict.refusal == nullptr || state.refusal) return;
  const auto later_lines = std::ranges::count(rest_of_stretch, layout_.terminator);
  state.refusal = {verdict.refusal, state.lines - static_cast<uint64_t>(later_lines)};
}

std::optional<size_t> Scanner::guess_start(std::string_view bytes) const {
  return next_line_start(bytes, 0);
}

std::string Scanner::finish(const InputEnd& end) const {
  return layout_.missing_line_end(end.last_byte);
}

std::optional<size_t> Scanner::next_line_start(std::string_view bytes, size_t from) const {
  const size_t end = bytes.find(layout_.terminator, from);
  if (end == std::string_view::npos) return std::nullopt;
  return end + 1;
}

}  // namespace ladle
